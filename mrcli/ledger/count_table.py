"""A table of counts: its rows as experiments or strata, or as the catches of a series of events."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from mrcli.findings import Finding, Level, choices, error, note, warning
from mrcli.forms.events import Experiment
from mrcli.ledger.book import Quantity, Step
from mrcli.ledger.encounters import EventLedger
from mrcli.reading.infer.two_events import MANY_EVENT_MODELS
from mrcli.results.phrases import day, full_day, listing, plural
from mrcli.results.tables import ALL
from mrcli.season.season import Season


class Counted(NamedTuple):
    """A row's counts, of which a blank is None. `labels` has its cell under each heading that is not a count."""

    row: Experiment
    name: str
    labels: dict[str, str]
    marked: int | None
    examined: int | None
    recaptured: int | None


def _examined(row: Experiment) -> int | None:
    return row.examined if row.examined is not None or row.unmarked is None else row.unmarked + (row.recaptured or 0)


def _labels(season: Season, rows: Sequence[Experiment]) -> dict[str, list[str]]:
    """By heading. A Year column is kept by the archive, since it sorts the rows into seasons."""
    form, archive = season.form(Experiment), season.archive
    years = archive.seasons_of_rows(Experiment.form) if archive and archive.several else {}
    dated = full_day if len({row.date.year for row in rows if row.date}) > 1 else day
    own = {
        "species": [row.species or "" for row in rows],
        "site": [row.site or "" for row in rows],
        "date": [dated(row.date) if row.date else "" for row in rows],
    }
    labels = {form.headings.get(name, name.capitalize()): cells for name, cells in own.items()}
    labels |= {heading: [form.unread_cell(row, heading) for row in rows] for heading in form.unread}
    if not any(own["date"]) and "year" not in map(str.lower, labels):
        labels = {"Year": [str(years.get(id(row)) or "") for row in rows]} | labels
    labels["File"] = [row.file or "" for row in rows] if form.sources else []
    return {heading: cells for heading, cells in labels.items() if any(cells)}


def _names(labels: dict[str, list[str]], rows: Sequence[Experiment]) -> tuple[list[str], list[str]]:
    """The first few labels that tell the rows apart, and each row's name by them."""
    used: list[str] = []
    names = [""] * len(rows)
    for heading, cells in labels.items():
        longer = [f"{name} {cell}".strip() for name, cell in zip(names, cells, strict=True)]
        if len(set(longer)) > len(set(names)) or (len(rows) == 1 and not used):
            used, names = [*used, heading], longer
    if names == [""]:
        return used, [ALL]
    if "" in names or len(set(names)) < len(rows):
        names = [f"{name} row {row.row}".strip() for name, row in zip(names, rows, strict=True)]
    return used, names


class CountTable(NamedTuple):
    """`naming` are the headings by which its rows are named."""

    rows: list[Counted]
    naming: list[str]
    steps: list[Step]

    def cite(self, names: str) -> str:
        """Such as "Week 9"."""
        return f"{self.naming[0]} {names}" if len(self.naming) == 1 else names


def _steps(season: Season, kept: Sequence[Experiment]) -> Iterator[Step]:
    form, keys = season.form(Experiment), {row.key for row in kept}
    groups = {("Fish in the table", 1): [*form.rows, *(row for row, _ in form.excluded)]}
    for row, why in form.excluded:
        groups.setdefault((f"Excluded: {why}", -1), []).append(row)
    for row in (row for row in form.rows if row.key not in keys):
        groups.setdefault(("After the last day asked for" if season.is_later(row) else "Other species", -1), []).append(
            row
        )
    quantity: Quantity
    for quantity in ("M", "C", "R"):
        for (words, sign), rows in groups.items():
            for file in dict.fromkeys(row.file for row in rows):
                own = [row for row in rows if row.file == file]
                fish = sum({"M": row.marked, "C": _examined(row), "R": row.recaptured}[quantity] or 0 for row in own)
                yield Step(quantity, words, sign * fish, file, tuple(row.row for row in own))
    for left in form.set_aside:
        yield Step("C", f"Not counted: {plural(len(left.rows), 'row')} {left.why}", 0, left.file, left.rows)


def _table(season: Season) -> CountTable:
    rows = season.form(Experiment).rows
    rows = season.so_far(season.ours(rows) if season.species else rows)
    labels = _labels(season, rows)
    naming, names = _names(labels, rows)
    counted = [
        Counted(
            row,
            name,
            {heading: cells[at] for heading, cells in labels.items()},
            row.marked,
            _examined(row),
            row.recaptured,
        )
        for at, (row, name) in enumerate(zip(rows, names, strict=True))
    ]
    return CountTable(counted, naming, list(_steps(season, rows)))


def table_of(season: Season) -> CountTable:
    return season.derive(_table)


def in_time_order(rows: Sequence[Counted]) -> list[Counted]:
    """By date if each has one, and otherwise as they stand."""
    return sorted(rows, key=lambda own: str(own.row.date)) if all(own.row.date for own in rows) else list(rows)


# --- A table whose rows are the events of one population.

Meaning = Literal["new", "returned", "at large"]
_MEANINGS: dict[Meaning, str] = {
    "new": "the fish newly marked at each event",
    "returned": "the fish let go with a mark at each event, old or new",
    "at large": "the marks at large before each event",
}


def _mostly(exact: Sequence[bool]) -> bool:
    return len(exact) > 1 and 2 * sum(exact) > len(exact)


def _meaning_of_marked(rows: Sequence[Counted], asked: bool) -> Meaning | None:
    """What the Marked column must hold if the rows are events. Unless that was `asked`, it must plainly be so."""
    counts = [(own.marked or 0, own.examined or 0, own.recaptured or 0) for own in rows]
    gains = [(after[0] - m, c, r) for (m, c, r), after in pairwise(counts)]
    starts_unmarked, exact_gains = counts[0][2] == 0, _mostly([gain == c - r > 0 for gain, c, r in gains])
    possible: dict[Meaning, bool] = {
        "at large": all(-r <= gain <= c - r for gain, c, r in gains) and (counts[0][0] == 0 or exact_gains),
        "new": starts_unmarked and all(m <= c - r for m, c, r in counts),
        "returned": starts_unmarked and all(m <= c for m, c, _ in counts),
    }
    plain: dict[Meaning, bool] = {
        "at large": _mostly([2 * gain > c - r for gain, c, r in gains]),
        "new": _mostly([m == c - r for m, c, r in counts[:-1]]),
        "returned": _mostly([m == c for m, c, _ in counts[:-1]]),
    }
    likeliest = sorted(filter(possible.get, possible), key=lambda meaning: not plain[meaning])
    return next((meaning for meaning in likeliest if asked or plain[meaning]), None)


def is_of_events(season: Season) -> bool:
    """Whether the rows are successive catches from one population, and not experiments or strata of their own."""
    study, rows = season.study, in_time_order(table_of(season).rows)
    columns = season.form(Experiment).headings
    if study.model in MANY_EVENT_MODELS or "marked" not in columns:
        return True
    if study.total or study.marks_from_catch or study.model != "auto" or not rows:
        return False
    if "newly_marked" in columns or "returned" in columns:
        return not rows[0].recaptured
    return _meaning_of_marked(rows, asked=False) is not None


class _Marks(NamedTuple):
    """How far each event changed the marks at large, and how many there were before the first."""

    added: list[int]
    findings: Sequence[Finding] = ()
    before: int = 0


def _net(let_go: int | None, own: Counted) -> int:
    """From all the fish let go with a mark, old or new."""
    return 0 if let_go is None else let_go - (own.recaptured or 0)


def _every_fish_marked(season: Season, rows: Sequence[Counted]) -> Finding:
    """Beside a column that numbers the events, another of numbers may be the marks, under a heading of its own."""
    form = season.form(Experiment)
    spare = [h for h in form.unread if all((form.unread_cell(own.row, h) or "0").isdecimal() for own in rows)]
    offers = [
        choices.mapping(f"marked-{at}", f"{heading} is the fish marked", Experiment.form, "marked", heading)
        for at, heading in enumerate(spare, 1)
    ]
    message = "With no column of marks, the rows are taken as events at which every new fish was marked and let go."
    return Finding("warning" if len(spare) > 1 else "note", "table-of-catches", message, form.at(), offers)


def _marks(season: Season, rows: Sequence[Counted]) -> _Marks:
    form, asked = season.form(Experiment), season.study.model in MANY_EVENT_MODELS
    unmarked = [max((own.examined or 0) - (own.recaptured or 0) - (own.row.removed or 0), 0) for own in rows]
    if "returned" in form.headings or not rows:
        return _Marks([_net(own.row.returned, own) for own in rows])
    if "newly_marked" in form.headings:
        return _Marks([own.row.newly_marked or 0 for own in rows])
    if "marked" not in form.headings:
        return _Marks(unmarked, [_every_fish_marked(season, rows)])
    meaning, marked, place = _meaning_of_marked(rows, asked), [own.marked or 0 for own in rows], form.at(None, "marked")
    if meaning is None:
        message = (
            f"As events, the first row can have no recaptures, and this must be {listing(_MEANINGS.values(), 'or')}."
        )
        return _Marks(unmarked, [error("impossible-counts", f"{message} These counts are none of those.", place)])
    offers = [
        choices.setting("events", "They are events in one population", model="closed"),
        choices.setting("rows", "Each is an experiment of its own", model="pooled"),
        choices.setting("strata", "They are strata, each with its own release", total=True),
    ]
    level: Level = "note" if asked or meaning == "at large" else "warning"
    message = f"The rows are taken as events in one population, and this column as {_MEANINGS[meaning]}."
    said = [Finding(level, "table-of-catches", message, place, offers)]
    if meaning == "at large":
        return _Marks([*(after - before for before, after in pairwise(marked)), unmarked[-1]], said, marked[0])
    return _Marks(marked if meaning == "new" else [_net(own.marked, own) for own in rows], said)


def _problem(own: Counted, added: int, at_large: int) -> str | None:
    caught, recaptured = own.examined or 0, own.recaptured or 0
    if own.examined is None or (own.recaptured is None and at_large and caught):
        return "The catch or its recaptures are blank"
    if recaptured > at_large:
        return (
            f"There are {plural(recaptured, 'recapture')}, but earlier rows leave {plural(at_large, 'mark')} at large"
        )
    if recaptured > caught or added > caught - recaptured or (own.row.removed or 0) > caught:
        return "More fish were recaptured, marked or removed than were caught"
    return None


def _enter(ledger: EventLedger, own: Counted, added: int) -> None:
    """Where fewer marks went back than came out, the difference was taken out of the water."""
    caught, recaptured = own.examined or 0, own.recaptured or 0
    ledger.names.append(own.name)
    ledger.caught.append(caught)
    ledger.recaptured.append(recaptured)
    ledger.newly_marked.append(max(added, 0))
    ledger.marks_removed.append(max(-added, 0))
    ledger.removed.append(max(own.row.removed or 0, -added))
    steps: list[tuple[Quantity, str, int]] = [
        ("C", "Fish in the table", caught),
        ("R", "Fish in the table", recaptured),
        ("M", "Caught unmarked", caught - recaptured),
        ("M", "Not let go with a mark", added - caught + recaptured),
    ]
    ledger.steps += [(own.name, Step(*step, own.row.file, (own.row.row,))) for step in steps if step[2]]


def _catches(season: Season) -> EventLedger:
    table, form = table_of(season), season.form(Experiment)
    rows, ledger = in_time_order(table.rows), EventLedger([], [], [], [], [], [])
    for step in (step for step in table.steps if step.count <= 0 and step.quantity != "M"):
        ledger.steps += [(None, replace(step, step="Fish in the table", count=-step.count))] * bool(step.count)
        ledger.steps.append((None, step))
    added, findings, at_large = _marks(season, rows)
    ledger.findings += findings
    if at_large:
        _enter(ledger, rows[0]._replace(name="before", examined=at_large, recaptured=0), at_large)
    for own, gain in zip(rows, added, strict=True):
        _enter(ledger, own, gain)
        if (problem := _problem(own, gain, at_large)) and all(found.level != "error" for found in ledger.findings):
            message = f"{problem}. The rows are read as events in order; as experiments they need a Marked column."
            offer = choices.exclusion(form.at(own.row), "Faulty counts")
            ledger.findings.append(error("impossible-counts", message, form.at(own.row), [offer]))
        at_large += gain
    return ledger


def catches_of(season: Season) -> EventLedger:
    return season.derive(_catches)


# --- Rows that cannot be used.


def fault_of(own: Counted, with_replacement: bool) -> str | None:
    """Why a row's three counts give no estimate by themselves."""
    if own.examined is None:
        return "no catch is recorded"
    if own.recaptured is None and own.marked:
        return "its recaptures are blank"
    if (own.recaptured or 0) > own.examined:
        return "more fish were recaptured than examined"
    if (own.recaptured or 0) > (own.marked or 0) and not (with_replacement and own.marked):
        return "more fish were recaptured than marked"
    return "a count is over a billion" if max(own.examined, own.marked or 0) > 1e9 else None


def check_count_table(season: Season) -> list[Finding]:
    form, findings = season.form(Experiment), list[Finding]()
    for row in season.so_far(form.rows):
        parts = None if row.unmarked is None else row.unmarked + (row.recaptured or 0)
        if None not in (parts, row.examined) and parts != row.examined:
            message = (
                f"Unmarked and recaptured add to {parts:,}, and not to the {row.examined:,} examined, which is used."
            )
            findings.append(warning("unusable-row", message, form.at(row, "examined")))
    if is_of_events(season):
        return findings + catches_of(season).findings
    for own in table_of(season).rows:
        if fault := fault_of(own, season.study.abundance_formula == "bailey"):
            offer = choices.exclusion(form.at(own.row), fault.capitalize())
            findings.append(
                warning(
                    "unusable-row", f"This row gives no estimate of its own: {fault}.", form.at(own.row), [offer], fault
                )
            )
    if "unmarked" not in form.headings:
        findings.append(
            note(
                "table-of-catches", "This is taken as the whole catch, with its recaptures.", form.at(None, "examined")
            )
        )
    return findings
