"""The share of each class's marked fish that reached the weir."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import Ledger
from mrcli.results import ALL, Record
from mrcli.stats.survival import Survival, class_survival, overall_survival

_ORDER = {name: place for place, name in enumerate((ALL, "F", "M", *HISTORIES))}


class Key(NamedTuple):
    """A class of fish. It holds `all` in each dimension that it does not split on."""

    sex: str = ALL
    history: str = ALL
    marine_age: str = ALL


EVERYONE = Key()


@dataclass(frozen=True)
class Survivals:
    """`rows` starts with all fish. `overfull` classes have more recaptures than marks."""

    rows: list[Record]
    overfull: list[Key]

    @property
    def overall(self) -> Record:
        return self.rows[0]

    @property
    def shared(self) -> bool:
        """Whether some recaptures had to be shared among the classes."""
        return bool(0 < self.overall["recaptured_known"] < self.overall["recaptured"])


def _by_class(fish: Iterable[tuple[Tagging | Sample, int]]) -> Counter[Key]:
    """Each fish counts in every class that is known to hold it."""
    kinds: Counter[Key] = Counter()
    for one, count in fish:
        if one.age:
            kinds[Key(one.sex or ALL, one.age.history, str(one.age.marine))] += count
        else:
            kinds[Key(one.sex or ALL)] += count
    tally: Counter[Key] = Counter()
    for kind, count in kinds.items():
        for names in product(*({ALL, name} for name in kind)):
            tally[Key(*names)] += count
    return +tally


def _place(key: Key) -> tuple[bool, int, str, int]:
    return key.marine_age != ALL, _ORDER[key.history], key.marine_age.zfill(3), _ORDER[key.sex]


def _record(key: Key, marked: int, known: int, fit: Survival) -> Record:
    return key._asdict() | {
        "marked": marked,
        "recaptured": fit.recaptured,
        "recaptured_known": known,
        "survival": fit.rate.value,
        "se": fit.rate.se,
        "lower": fit.interval.lower if fit.interval else None,
        "upper": fit.interval.upper if fit.interval else None,
        "unadjusted": fit.unadjusted,
    }


def estimate_survival(ledger: Ledger, confidence: float) -> Survivals:
    marked = _by_class((row, row.fish) for row in ledger.marked)
    known = _by_class((found.record, found.fish) for found in ledger.recaptures if found.record)
    total = min(sum(found.fish for found in ledger.recaptures), marked[EVERYONE])
    with_record = min(known[EVERYONE], total)
    rows = [_record(EVERYONE, marked[EVERYONE], with_record, overall_survival(marked[EVERYONE], total, confidence))]
    overfull = []
    classes = sorted(marked.keys() - {EVERYONE}, key=_place) if with_record or not total else []
    for key in classes:
        count = min(known[key], with_record)
        if with_record:
            fit = class_survival(marked[key], count, with_record, total, confidence)
        else:
            fit = overall_survival(marked[key], 0, confidence)
        rows.append(_record(key, marked[key], count, fit))
        if fit.recaptured > marked[key] + 1e-9:
            overfull.append(key)
    return Survivals(rows, overfull + sorted(known.keys() - marked.keys(), key=_place))
