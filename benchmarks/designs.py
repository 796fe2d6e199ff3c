"""Synthetic two-event studies, fish by fish, that try the decision, the corrections and the robust limits."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

import mrcli
from benchmarks.scenarios import Trial
from benchmarks.simulate import Forms, as_season, date_in
from mrcli.analyses.asl.modelled import estimator_for
from mrcli.analyses.asl.spawners import spawners
from mrcli.experiment.models import models_of
from mrcli.season.season import Season

AGES, MEAN_LENGTHS = ("1.2", "1.3", "1.4"), (580, 720, 840)
AGE_SHARES = ((0.18, 0.47, 0.35), (0.42, 0.38, 0.20))
"""For females and for males."""
FEMALE = 0.45
DAYS = 30
_DATES = [date_in(5, day) for day in range(200)]
Pair = tuple[float, float]


@dataclass(frozen=True)
class Design:
    """`first` and `second` are a female's mean chances of capture. Each pair holds the two events' own figures.

    Males have `male` times those chances, and each SD of length adds `slope` to the logits, less `bend` times its
    square. A share `upper` of the fish live in a second reach, fished `reach` times as hard, and `movers` cross over.
    The crews' files stand for the reaches, as in a tidy copy. Where only a share is `handled`, the second event is a
    weir that reads the tags in the hand and a share `read` of the others. A weir sees a clip only in the hand.

    A mark stays with the chance `stays` (females, males), whose logit gains `stays_slope` for each SD of length.
    """

    population: int
    first: float
    second: float
    male: Pair = (1, 1)
    slope: Pair = (0, 0)
    bend: float = 0.0
    upper: float = 0.0
    reach: Pair = (1, 1)
    movers: float = 0.0
    handled: float = 1.0
    read: float = 0.3
    tag_loss: float = 0.0
    clip_loss: float = 0.0
    radios: float = 0.0
    stays: Pair = (1, 1)
    stays_slope: float = 0.0
    replaced: bool = False
    settings: dict[str, Any] = field(default_factory=dict)

    def _chance(self, event: int, male: np.ndarray, size: np.ndarray, upper: np.ndarray) -> np.ndarray:
        rate = (self.first, self.second)[event]
        curve = 1 / (1 + (1 / rate - 1) * np.exp(self.bend * size**2 - self.slope[event] * size))
        return rate * curve / curve.mean() * np.where(male, self.male[event], 1) * np.where(upper, self.reach[event], 1)

    def draw(self, rng: Generator) -> tuple[Forms, dict[str, float]]:
        """The forms, and the truth about the population."""
        n = self.population
        male, upper = rng.random(n) >= FEMALE, rng.random(n) < self.upper
        age = (rng.random(n)[:, None] > np.cumsum(AGE_SHARES, axis=1)[male.astype(int), :2]).sum(axis=1)
        length = np.rint(rng.normal(np.array(MEAN_LENGTHS)[age], 50)).astype(int)
        size = (length - length.mean()) / length.std()
        later = np.where(rng.random(n) < self.movers, rng.random(n) < self.upper, upper)
        marked = rng.random(n) < self._chance(0, male, size, upper)
        stay = np.where(male, self.stays[1], self.stays[0])
        stayed = ~marked | (rng.random(n) < stay / (stay + (1 - stay) * np.exp(-self.stays_slope * size)))
        survives = self._chance(1, male, size, later)
        catches = stayed * (rng.poisson(survives) if self.replaced else rng.random(n) < survives)
        tagged, clipped = marked & (rng.random(n) >= self.tag_loss), marked & (rng.random(n) >= self.clip_loss)
        handled, read = rng.random(n) < self.handled, rng.random(n) < self.read
        days = rng.integers(DAYS, size=(2, n)) + np.array([[0], [DAYS + 10]])

        def rows(fish: np.ndarray, event: int, tag: np.ndarray, clip: np.ndarray, reach: np.ndarray) -> list[list[Any]]:
            columns = {
                "Date": [_DATES[day] for day in days[event, fish]],
                "Batch Mark" if self.replaced else "Tag Number": np.where(
                    tag[fish], "punch" if self.replaced else (fish + 1).astype(str), ""
                ),
                "Sex": np.where(male[fish], "M", "F"),
                "Length": length[fish],
                "Age": np.array(AGES)[age[fish]],
            }
            if self.tag_loss:
                columns["Fin Clip"] = np.where(clip[fish], "Y", "N")
            if self.upper:
                columns["Source File"] = np.where(reach[fish], f"event{event}_upper.csv", f"event{event}_lower.csv")
            return [list(columns), *zip(*(np.asarray(own).tolist() for own in columns.values()), strict=True)]

        forms: Forms = {
            "tagging": rows(np.flatnonzero(marked), 0, marked, marked, upper),
            "asl": rows(np.repeat(np.arange(n), catches * handled), 1, tagged, clipped, later),
        }
        if self.handled < 1:
            counts = np.bincount(days[1], catches).astype(int)
            forms["weir"] = [["Date", "Count"], *([_DATES[day], counts[day]] for day in range(DAYS + 10, len(counts)))]
            tags = (
                [_DATES[days[1, i]], i + 1 if read[i] or handled[i] else "unread"]
                for i in np.flatnonzero(tagged * catches)
            )
            forms["recoveries"] = [["Date", "Tag Number"], *tags]
        if self.radios:
            fates = (
                [f"R{i}", i + 1, "stayed" if stayed[i] else "left"]
                for i in np.flatnonzero(marked & (rng.random(n) < self.radios))
            )
            forms["radio"] = [["Radio Tag", "Tag Number", "Fate"], *fates]
        female, youngest = ~male[stayed], (age == 0)[stayed]
        truth = {"abundance": stayed.sum(), "female": female.mean(), "youngest": youngest.mean()}
        return forms, truth | {"survival": survives.mean(), "females": female.sum(), "youngest fish": youngest.sum()}


def _trial(truth: float, row: Any, estimate: str, limits: str) -> Trial:
    """A season with no limits counts as a miss."""
    return Trial(
        truth, row.get(estimate, 0), row.get(f"{limits}lower", np.nan), row.get(f"{limits}upper", np.nan), False
    )


def estimates(season: Season, truth: dict[str, float], described: bool = True) -> dict[str, Trial]:
    """The selected estimate, and if the spawners are to be `described`, their composition, as `asl` gives it."""
    models = models_of(season)
    total, limits, modelled = models.selected.total, models.selected.total.interval, models.decision.model != "pooled"
    found = {"abundance": Trial(truth["abundance"], total.estimate, limits.lower, limits.upper, False, modelled)}
    if not described:
        return found
    rows = estimator_for(spawners(season), season.study).rows([("sex",), ("age",)])
    female, youngest = (next((row for row in rows if name in (row["sex"], row["age"])), {}) for name in ("F", AGES[0]))
    for name, row in (("female", female), ("youngest", youngest)):
        found[name] = _trial(truth[name], row, "proportion", "proportion_")
        found[f"{name}, robust"] = _trial(truth[name], row, "proportion", "robust_")
    found["number of females"] = _trial(truth["females"], female, "abundance", "abundance_")
    found["number of the youngest"] = _trial(truth["youngest fish"], youngest, "abundance", "abundance_")
    return found


def study(design: Design, described: bool, rng: Generator) -> dict[str, Trial]:
    forms, truth = design.draw(rng)
    radio = {"radio": {"leave": ["left"]}} if design.radios else {}
    season = as_season(forms, replicates=2000, **radio, **design.settings)
    found = estimates(season, truth, described)
    if described and design.handled < 1:
        overall = mrcli.survival(season).table("survival").rows[0]
        found["survival"] = _trial(truth["survival"], overall, "survival", "")
        found["survival, robust"] = _trial(truth["survival"], overall, "survival", "robust_")
    return found


_KELTS = Design(7000, 150 / 7000, 0.36, handled=0.12)
_KELTS_BY_SEX = replace(_KELTS, second=0.48, male=(1, 0.25 / 0.48))
_SMALL = Design(1500, 0.1, 0.1)
_LARGE = Design(5000, 0.1, 0.15)
_REACHES = Design(17_000, 0.031, 0.094, upper=0.1, reach=(9, 2.3))
_LOSS = Design(10_000, 0.12, 0.12, tag_loss=0.3, clip_loss=0.3)
_WEIR_LOSS = Design(7000, 0.04, 0.36, handled=0.12, tag_loss=0.15, settings={"clips_checked": "samples"})
_RADIOS = Design(12_000, 0.06, 0.15, radios=0.4)

DESCRIBED = {
    "No violation, kelts": _KELTS,
    "No violation, 1,500 fish": _SMALL,
    "No violation, 5,000 fish": _LARGE,
    "Kelts, survival by sex": _KELTS_BY_SEX,
    "Kelts, survival and marking by sex": replace(_KELTS_BY_SEX, first=150 / 7000 / 0.6975, male=(0.45, 0.25 / 0.48)),
    "Kelts, survival and marking by size": replace(_KELTS, slope=(0.4, -0.5)),
    "1,500 fish, both logits rise 0.6": replace(_SMALL, slope=(0.6, 0.6)),
    "5,000 fish, both logits rise 0.3": replace(_LARGE, slope=(0.3, 0.3)),
    "5,000 fish, both domed": replace(_LARGE, bend=0.35),
}
COUNTED = {
    "No violation, two crews in one water": replace(
        _REACHES, upper=0.5, reach=(1, 1), movers=1, first=0.055, second=0.1
    ),
    "Two reaches": _REACHES,
    "Two reaches, a fifth of the fish move": replace(_REACHES, movers=0.2),
    "Two reaches, by site with Bailey": replace(_REACHES, settings={"by": "site", "abundance_formula": "bailey"}),
    "Bailey, fish returned to the water": replace(
        _SMALL, second=0.4, replaced=True, settings={"abundance_formula": "bailey"}
    ),
    "Lost marks, 30% of each": _LOSS,
    "Lost marks, 10% of tags and 40% of clips": replace(_LOSS, tag_loss=0.1, clip_loss=0.4),
    "Lost marks, 15% of tags at a weir": _WEIR_LOSS,
    "Radio fates by sex": replace(_RADIOS, stays=(0.92, 0.6)),
    "Radio fates by size": replace(_RADIOS, stays=(0.75, 0.75), stays_slope=0.8),
    "Radio fates by sex, males seldom seen": replace(_RADIOS, stays=(0.92, 0.6), male=(1, 0.5), second=0.2),
}
SCENARIOS = {
    f"Design, {name[0].lower()}{name[1:]}": partial(study, design, name in DESCRIBED)
    for name, design in (DESCRIBED | COUNTED).items()
}
