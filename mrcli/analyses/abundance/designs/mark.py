"""Capture histories as Program MARK and RMark read them."""

from collections import Counter, defaultdict
from typing import NamedTuple

from mrcli.audit import ABUNDANCE
from mrcli.experiment.admission import admit_experiment
from mrcli.experiment.designs import admit_design, form_of, other_design
from mrcli.findings import DataError, error
from mrcli.forms.events import Encounter
from mrcli.forms.fish import Tagging
from mrcli.ledger.encounters import encounters_of
from mrcli.ledger.ledger import ledger_of
from mrcli.results.phrases import listing, plural
from mrcli.season.season import Season
from mrcli.version import STAMP

_GROUPS = {"F": "Female", "M": "Male", None: "Unsexed"}


class _Kind(NamedTuple):
    history: str
    sex: str | None
    length: float | None
    lost: bool = False


class MarkFile(NamedTuple):
    """`notes` say what in the text is not as it was recorded."""

    text: str
    notes: list[str]


def _fish(count: int) -> str:
    return plural(count, "fish", "fish")


def _refusal(why: str) -> DataError:
    return DataError(error("no-histories", f"Capture histories cannot be written, since {why}."))


def _of_many_events(season: Season) -> tuple[Counter[_Kind], list[str]]:
    """A fish let go with no tag can never be known again, so it is written as lost on capture."""
    ledger, kinds = encounters_of(season), Counter[_Kind]()
    untraced = sum(fish.number for fish in ledger.fish if fish.untraced)
    if 2 * untraced > sum(ledger.recaptured):
        raise _refusal("most recaptures have no tag number")
    last, untagged = len(ledger.names) - 1, 0
    for fish in (fish for fish in ledger.fish if not fish.untraced):
        digits = ["0"] * len(ledger.names)
        for event in fish.events:
            digits[event] = "1"
        unknowable = fish.released and not fish.named and fish.events[-1] < last
        untagged += fish.number * unknowable
        kinds[_Kind("".join(digits), fish.sex, fish.length, unknowable or not fish.released)] += fish.number
    notes = [f"{plural(untraced, 'recapture')} with no tag number had to be left out."] * bool(untraced)
    return kinds, notes + [f"{_fish(untagged)} let go with no tag number are written as not released."] * bool(untagged)


def _of_two_events(season: Season) -> tuple[Counter[_Kind], list[str]]:
    """A recapture whose tag was not read takes the place of the marked fish that is most like it."""
    admit_experiment(season, ABUNDANCE)
    ledger, kinds = ledger_of(season), Counter[_Kind]()
    totals = (ledger.total_marked, ledger.total_examined, ledger.total_recaptured)
    if ledger.corrections or any(total != round(total) for total in totals) or totals[2] > totals[0]:
        raise _refusal("M, C or R is an estimate here, and not a count of distinct fish")
    free: defaultdict[str | None, Counter[float | None]] = defaultdict(Counter)
    for row in ledger.marked:
        free[row.sex][row.length] += row.fish
    unlinked = 0
    for found in sorted(ledger.recaptures, key=lambda found: found.release is None):
        for _ in range(found.fish):
            sex = found.release.sex if found.release else found.sex
            length = found.release.length if found.release else found.length
            if not (found.release or found.sample) or not free[sex][length]:
                unlinked += 1
                sex = sex if sex and free[sex] else max(free, key=lambda own: free[own].total())
                length = _nearest(free[sex], length)
            free[sex][length] -= 1
            if not free[sex][length]:
                del free[sex][length]
            kinds[_Kind("11", sex, length)] += 1
    kinds.update({_Kind("10", sex, length): count for sex, own in free.items() for length, count in own.items()})
    removed: list[Tagging] = [row for row in ledger.first_samples if row.released is False]
    for row in removed:
        kinds[_Kind("10", row.sex, row.length, lost=True)] += row.fish
    again = {found.sample.key for found in ledger.recaptures if found.sample}
    unmarked = round(totals[1] - totals[2])
    for sample in (own for own in ledger.examining.samples if own.key not in again):
        kinds[_Kind("01", sample.sex, sample.length)] += (count := min(sample.fish, unmarked))
        unmarked -= count
    kinds[_Kind("01", None, None)] += unmarked
    note = (
        f"{plural(unlinked, 'recapture')} could not be tied to a release, and took the sex and length of a marked "
        "fish, so M, C and R are right but those covariates may not be."
    )
    return +kinds, [note] * bool(unlinked)


def _nearest(lengths: Counter[float | None], wanted: float | None) -> float | None:
    """With no length to go by, the middle one."""
    known = sorted(length for length in lengths if length is not None)
    if not known:
        return None
    return known[len(known) // 2] if wanted is None else min(known, key=lambda length: abs(length - wanted))


def capture_histories(season: Season) -> MarkFile:
    """A line for each kind of fish: its history, a frequency for each sex, and its length if any fish has one."""
    if other := other_design(season):
        admit_design(other)
        if form_of(other) != Encounter.form:
            raise _refusal("a table of counts does not say which fish was caught when")
    kinds, notes = _of_many_events(other) if other else _of_two_events(season)
    sexes = [sex for sex in _GROUPS if any(kind.sex == sex for kind in kinds)]
    measured = [(kind.length, count) for kind, count in kinds.items() if kind.length is not None]
    known = sum(count for _, count in measured)
    mean = round(sum(length * count for length, count in measured) / known, 1) if known else None
    if known and known < kinds.total():
        notes.append(
            f"MARK takes no blanks, so the {_fish(kinds.total() - known)} with no length have the mean, {mean:g} mm."
        )
    lines = []
    for kind in sorted(
        kinds, key=lambda kind: (kind.history, kind.sex or "", kind.length or 0, kind.lost), reverse=True
    ):
        counts = [str((-1 if kind.lost else 1) * kinds[kind] * (kind.sex == sex)) for sex in sexes]
        lines.append(" ".join([kind.history, *counts, *([f"{kind.length or mean:g}"] if known else [])]) + ";")
    groups, events = listing(_GROUPS[sex] for sex in sexes), len(next(iter(kinds)).history)
    about = [
        f"{plural(events, 'occasion')}. Groups: {groups}. Covariates: {'length (mm)' if known else 'none'}.",
        "A negative frequency is fish that were not released.",
        *notes,
    ]
    text = "".join(f"{line}\r\n" for line in [*(f"/* {own} */" for own in about), *lines, f"/* {STAMP} */"])
    return MarkFile(text, [about[0], *notes])
