"""Survival of marked fish to the weir, overall and by class."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from mrcli.experiment.admission import admit_experiment
from mrcli.experiment.diagnosis import Diagnosis, diagnosis_of
from mrcli.experiment.robust import chances_by_length, design_by_sex
from mrcli.findings import Finding, warning
from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger, ledger_of
from mrcli.ledger.strata import Measure
from mrcli.ledger.weight_notes import about_marks
from mrcli.results.phrases import SEX_NAMES, listing, number, percent, percentage, plural
from mrcli.results.tables import ALL, HUNDREDTHS, TALLY, TERM, Cell, Column, Layout, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats import robust
from mrcli.stats.arrays import Floats
from mrcli.stats.bootstrap import correction_cv2
from mrcli.stats.survival import Known, Survival, class_survival, classed_recaptures, overall_survival

# --- The share of each class's marked fish that reached the weir.

_ORDER = {name: place for place, name in enumerate((ALL, "F", "M", *HISTORIES))}


class Key(NamedTuple):
    """A class of fish. It holds `all` in each dimension that it does not split on."""

    sex: str = ALL
    history: str = ALL
    marine_age: str = ALL


EVERYONE = Key()


@dataclass(frozen=True)
class Survivals:
    """`rows` starts with all fish. `overfull` classes have more recaptures than marks.

    `shared` gives, for sex and for age, the recaptures that were shared out for want of it and those that had it.
    Under the report's formula they are `left_out` instead. `unknown` names the variables that the marks have and
    no recapture does. `uncounted` recaptures are not in the R of abundance.
    """

    rows: list[Record]
    overfull: list[Key]
    shared: dict[str, tuple[float, float]]
    left_out: dict[str, tuple[float, float]]
    unknown: list[str]
    uncounted: int

    @property
    def overall(self) -> Record:
        return self.rows[0]


def _by_class(fish: Iterable[tuple[Tagging | Sample, float]]) -> dict[Key, float]:
    """Each fish counts in every class that is known to hold it."""
    kinds: defaultdict[Key, float] = defaultdict(float)
    for one, count in fish:
        if one.age and one.age.in_years:
            kinds[Key(one.sex or ALL, ALL, str(one.age))] += count
        elif one.age:
            kinds[Key(one.sex or ALL, one.age.history, str(one.age.marine))] += count
        else:
            kinds[Key(one.sex or ALL)] += count
    tally: defaultdict[Key, float] = defaultdict(float)
    for kind, count in kinds.items():
        for names in product(*({ALL, name} for name in kind)):
            tally[Key(*names)] += count
    return {key: count for key, count in tally.items() if count}


def _split(key: Key) -> tuple[bool, ...]:
    """Which dimensions a class splits on. The classes of one split hold each fish at most once."""
    return tuple(name != ALL for name in key)


def _in_split(tally: dict[Key, float], key: Key) -> float:
    """The fish of this class and of the others in its split."""
    return sum(count for other, count in tally.items() if _split(other) == _split(key))


def _tidy(count: float) -> float:
    """A whole number of fish as an integer."""
    return round(count) if abs(count - round(count)) < 1e-9 else count


def _place(key: Key) -> tuple[bool, int, str, int]:
    return key.marine_age != ALL, _ORDER[key.history], key.marine_age.zfill(3), _ORDER[key.sex]


def _record(key: Key, marked: float, known: float, fit: Survival) -> Record:
    return key._asdict() | {
        "marked": _tidy(marked),
        "recaptured": _tidy(fit.recaptured),
        "recaptured_known": _tidy(known),
        "survival": fit.rate.value,
        "se": fit.rate.se,
        "lower": fit.interval.lower if fit.interval else None,
        "upper": fit.interval.upper if fit.interval else None,
        "unadjusted": fit.unadjusted,
    }


def _corrections_cv2(ledger: Ledger, seed: int) -> float:
    """What it costs that M or R is an estimate. C is no part of survival."""
    corrections = ledger.corrections._replace(examined_share=None)
    if not corrections:
        return 0.0
    return correction_cv2(corrections, ledger.total_recaptured, seed)


def _estimate_survival(ledger: Ledger, study: Study) -> Survivals:
    """M and R are the ledger's. A mark seen on a day with no count is not in R, but it survived, so it is added."""
    recaptures = [*ledger.recaptures, *ledger.uncounted_marks]
    stays = ledger.stays
    marked = _by_class((row, row.fish * stays.get(row.key, 1.0)) for row in ledger.marked)
    read = _by_class((found.release, found.fish) for found in recaptures if found.release)
    own = _by_class((found.sample, found.fish) for found in recaptures if found.sample and not found.release)
    weights = ledger.weighing.of_marks
    effective = {
        measure: _by_class((f.record, fish) for f, fish in weights.effective(measure, recaptures) if f.record)
        for measure in weights.by_day
    }
    all_marked, all_read = ledger.total_marked, read.get(EVERYONE, 0.0)
    uncounted = sum(found.fish for found in ledger.uncounted_marks)
    total = min(ledger.total_recaptured + uncounted, all_marked)
    cv2 = _corrections_cv2(ledger, study.seed)

    overall = overall_survival(all_marked, total, study.confidence, cv2)
    with_record = min(all_read + own.get(EVERYONE, 0.0), total)
    rows, overfull = [_record(EVERYONE, all_marked, with_record, overall)], []
    lacking: dict[str, tuple[float, float]] = {}
    unknown: dict[str, None] = {}
    as_reported = study.survival_formula == "report"
    for key in sorted(marked.keys() - {EVERYONE}, key=_place):
        known = Known(read.get(key, 0.0), own.get(key, 0.0))
        all_known = Known(_in_split(read, key), _in_split(own, key))
        marks_classed = _in_split(marked, key) / marked[EVERYONE]
        classed = classed_recaptures(total, marks_classed, all_known.read, all_read - all_known.read)
        variable: Measure = "sex" if key == Key(key.sex) else "age"
        if classed and not all_known.total:
            if variable == "sex" or key.sex == ALL:
                unknown[variable] = None
            continue
        weighted = None
        if classed > all_known.total + 1e-9:
            lacking.setdefault(variable, (classed - all_known.total, all_known.total))
            if variable in effective and not as_reported:
                weighted = effective[variable].get(key, 0.0), _in_split(effective[variable], key)
        if as_reported:
            classed = all_known.total
        fit = class_survival(marked[key], known, all_known, _tidy(classed), study.confidence, cv2, weighted)
        rows.append(_record(key, marked[key], known.total, fit))
        if fit.recaptured > marked[key] + 1e-9:
            overfull.append(key)
    # With no sexes or no ages at marking there are no such classes, which is no fault of the recaptures.
    unmarked = [key for key in own.keys() - marked.keys() if _in_split(marked, key)]
    shared, left_out = ({}, lacking) if as_reported else (lacking, {})
    return Survivals(rows, overfull + sorted(unmarked, key=_place), shared, left_out, list(unknown), uncounted)


def _with_robust_limits(found: Survivals, diagnosis: Diagnosis) -> Survivals:
    """For each sex and for all fish. The marks survive as the population does only if marking was not selective.

    The limits for all fish take in both those by sex and those by length.
    """
    ledger, study, design = diagnosis.ledger, diagnosis.study, design_by_sex(diagnosis)
    rng = np.random.default_rng(study.seed)
    draws: list[tuple[Key, Floats]] = []
    if design:
        draws += zip((Key("F"), Key("M"), EVERYONE), robust.survival_by_sex(design, rng), strict=True)
    if chances := chances_by_length(diagnosis, rng):
        draws.append((EVERYONE, ledger.total_examined / chances.sizes))
    if not draws:
        return found
    factors = found.overall["recaptured"] / ledger.total_recaptured
    factors *= rng.lognormal(0, _corrections_cv2(ledger, study.seed) ** 0.5, robust.DRAWS)
    rows = []
    for row in found.rows:
        own = [rates for key, rates in draws if key == Key(row["sex"], row["history"], row["marine_age"])]
        if own:
            limits = robust.limits(np.minimum(np.array(own) * factors, 1), study.confidence)
        rows.append({**row, "robust_lower": float(limits.min()), "robust_upper": float(limits.max())} if own else row)
    return replace(found, rows=rows)


# --- The survival table, and its printed layouts.

_SEX = Column("sex", "Sex", TERM)
_HISTORY = Column("history", "History", TERM)
_MARINE_AGE = Column("marine_age", "Marine age")
_ESTIMATES = [
    Column("marked", "Marked", TALLY),
    Column("recaptured", "Recaptured", TALLY),
    Column("survival", "Survival", HUNDREDTHS),
    Column("se", "SE", HUNDREDTHS),
]
_LIMITS = [Column("lower", "Lower", HUNDREDTHS), Column("upper", "Upper", HUNDREDTHS)]
_RAW = Column("unadjusted", "Raw", HUNDREDTHS)
_COLUMNS = [_SEX, _HISTORY, _MARINE_AGE, *_ESTIMATES, *_LIMITS, _RAW, Column("recaptured_known")]
_COLUMNS += map(Column, ("robust_lower", "robust_upper"))


def _published(rows: list[Record]) -> list[Layout]:
    """Spawning histories across and sexes down, as in Table 14 of Begich (1997)."""
    cells = {(row["sex"], row["history"]): row for row in rows if row["marine_age"] == ALL}
    histories = [history for history in (*HISTORIES, ALL) if (ALL, history) in cells]
    body = []
    for sex, name in (("F", "Females"), ("M", "Males"), (ALL, "All")):
        if (sex, ALL) in cells:
            body.append([Cell(name)])
            body += [
                [Cell(c.label), *(Cell(cells.get((sex, history), {}).get(c.key), c.style) for history in histories)]
                for c in _ESTIMATES
            ]
    header = ["", *("Total" if history == ALL else history.capitalize() for history in histories)]
    footnotes = ["Totals include fish that were not aged or sexed."]
    title = "Survival to the weir by sex and spawning history"
    return [Layout(title, header, body, footnotes=footnotes, on_screen=False)] if len(histories) > 2 else []


def _survival_table(found: Survivals, confidence: float) -> Table:
    def printed(title: str, stub: Column, chosen: list[Record]) -> Layout:
        columns = [_SEX, stub, *_ESTIMATES, *_LIMITS]
        footnotes = [f"Limits are {percent(confidence)} Wilson intervals."]
        if found.shared:
            columns.append(_RAW)
            footnotes.append("Raw: survival before recaptures of unknown class are shared out.")
        return lay_out(title, columns, chosen, stubs=2, footnotes=footnotes)

    by_history = [row for row in found.rows if row["marine_age"] == ALL]
    by_age = [row for row in found.rows if row["marine_age"] != ALL and row["history"] == ALL]
    if any(row["history"] != ALL for row in found.rows):
        age_layout = replace(printed("Survival by marine age", _MARINE_AGE, by_age), on_screen=False)
    else:
        age_layout = printed("Survival by age", replace(_MARINE_AGE, label="Age"), by_age)
    layouts = [
        printed("Survival to the weir", _HISTORY, by_history),
        age_layout,
        *_published(found.rows),
    ]
    return Table("survival", "Survival to the weir", _COLUMNS, found.rows, layouts=layouts)


# --- Survival in sentences.

CAVEAT = "This is survival to the weir. It is biased low if fish left before the weir was in, or passed it unseen."


def _fish(count: float) -> str:
    return number(count, 1).removesuffix(".0")


def _summary(found: Survivals, study: Study) -> list[str]:
    overall = found.overall
    se = "" if overall["se"] is None else f" (SE {number(overall['se'], 2)})"
    size = f" of {study.min_length:g} mm or more" if study.min_length else ""
    answer = (
        f"Survival to the weir was {number(overall['survival'], 2)}{se}: "
        f"{_fish(overall['recaptured'])} of {_fish(overall['marked'])} marked fish{size}."
    )
    sentences = [answer, CAVEAT]
    if "robust_lower" in overall:
        limits = f"{number(overall['robust_lower'], 2)} to {number(overall['robust_upper'], 2)}"
        robust_limits = f"the robust {percent(study.confidence)} limits for all fish are {limits}"
        sentences.insert(1, f"If marking may have favoured some fish, {robust_limits}.")
    if found.uncounted:
        sentences.append(
            f"That includes {plural(found.uncounted, 'mark')} seen among fish that were not counted, which "
            "abundance leaves out of R."
        )
    sentences += [
        f"As in the report's formula, about {number(lacking)} recaptures of unknown {variable} are in no class, so "
        f"survival by {variable} is about {percentage(lacking / (lacking + known), 0)} too low. "
        "--formula shared corrects that."
        for variable, (lacking, known) in found.left_out.items()
    ]
    return sentences


def _methods(found: Survivals) -> list[str]:
    sentences = ["Survival to the weir was the share of each class's marked fish that was recaptured (Begich 1997)."]
    if found.shared:
        variables = listing(found.shared, "or")
        sentences.append(f"Recaptures of unknown {variables} were shared among the classes like the others.")
    if "robust_lower" in found.overall:
        sentences.append(
            "Robust limits did not assume that the marked fish represented the rest: they were percentiles of "
            f"{robust.DRAWS:,} draws in which marking and survival could differ by sex or length."
        )
    return sentences


def _notes(found: Survivals) -> list[str]:
    sentences = [
        f"No recapture has a known {variable}, so survival by {variable} cannot be estimated."
        for variable in found.unknown
    ]
    sentences += [
        f"{_fish(lacking)} recaptures of unknown {variable} are shared among the classes like the {_fish(known)} of "
        f"known {variable}, and the SEs allow for that."
        for variable, (lacking, known) in found.shared.items()
    ]
    if any(row["se"] is None for row in found.rows):
        sentences.append(
            "A class with one marked fish, with one recapture to go by, or in which none or all survived has no SE. "
            "Go by its limits, where it has them."
        )
    return sentences


def _class_name(key: Key) -> str:
    name = SEX_NAMES.get(key.sex, "fish").lower()
    if key.history != ALL:
        name = f"{key.history} {name}"
    return name if key.marine_age == ALL else f"{name} of marine age {key.marine_age}"


def _doubts(found: Survivals, is_survival: bool) -> list[Finding]:
    findings = []
    if not is_survival:
        message = (
            "Survival needs one weir that every survivor passes, with every mark counted. Here it is only the "
            "share of marks that were seen again."
        )
        findings.append(warning("not-survival", message))
    if found.overfull:
        message = (
            "Once recaptures with no tagging record are placed, they outnumber the marks among "
            f"{listing(map(_class_name, found.overfull), most=4)}. "
            "Survival there stops at 1, and a class with no marks is left out."
        )
        findings.append(warning("survival-capped", message))
    return findings


# --- Survival of marked fish to the weir, overall and by class.

__all__ = ["CAVEAT", "measures_survival", "survival"]

_ABOUT_C = ("unsampled", "unweighted")
"""Doubts about how a length limit cuts C, which is no part of survival."""


def measures_survival(season: Season) -> bool:
    """Whether the share of marks recaptured can be read as survival."""
    ledger = ledger_of(season)
    one_weir = ledger.examining.from_weir and len(ledger.examining.by_site()) == 1
    return one_weir and not (ledger.corrections.availability or ledger.corrections.detection)


def survival(season: Season) -> Result:
    findings = [found for found in admit_experiment(season, "Survival") if found.code not in _ABOUT_C]
    found = _with_robust_limits(_estimate_survival(ledger_of(season), season.study), diagnosis_of(season))
    return Result(
        "survival",
        season.name,
        tables=[_survival_table(found, season.study.confidence)],
        summary=_summary(found, season.study),
        methods=_methods(found),
        notes=_notes(found) + (about_marks(ledger_of(season).weighing.of_marks) if found.shared else []),
        findings=findings + _doubts(found, measures_survival(season)),
    )
