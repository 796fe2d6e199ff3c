"""The share of each class's marked fish that reached the weir."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.count_cells import Measure
from mrcli.ledger.ledger import Ledger
from mrcli.results import ALL, Record
from mrcli.season.study import Study
from mrcli.stats.survival import Known, Survival, class_survival, classed_recaptures, overall_survival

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
    from mrcli.stats.bootstrap import correction_cv2

    return correction_cv2(corrections, ledger.total_recaptured, seed)


def estimate_survival(ledger: Ledger, study: Study) -> Survivals:
    """M and R are the ledger's. A mark seen on a day with no count is not in R, but it survived, so it is added."""
    recaptures = [*ledger.recaptures, *ledger.uncounted_marks]
    stays = {row.key: period.share.rate for period in ledger.periods for row in period.marked}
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
