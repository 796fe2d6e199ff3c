"""Capture probability against length for each event, over the binned data."""

import numpy as np

from mrcli.analyses.shared.experiment.capture import EVENTS, CaptureTest
from mrcli.analyses.shared.experiment.diagnosis import Diagnosis
from mrcli.analyses.shared.experiment.fits import Covariates
from mrcli.charts import Chart, Panel, Point, Series
from mrcli.prose import percent
from mrcli.stats.arrays import Floats
from mrcli.stats.chapman import Chapman
from mrcli.stats.intervals import wilson
from mrcli.stats.logit import logit_curve
from mrcli.stats.model_average import chances_by_length

_TITLES = {"first": "First event: examined fish that were marked", "second": "Second event: marks that were recaptured"}
MOST_BINS = 10
RECAPTURES_IN_BIN = 6


def _points(values: Floats, hits: Floats, trials: Floats, recaptures: float, confidence: float) -> list[Point]:
    """Bins of about equal numbers of fish. Each interval goes by the recaptures that were really measured."""
    bins = int(np.clip(recaptures // RECAPTURES_IN_BIN, 3, MOST_BINS))
    places = np.minimum(((np.cumsum(trials) - trials / 2) / trials.sum() * bins).astype(np.intp), bins - 1)
    points: list[Point] = []
    for place in np.unique(places[trials > 0]):
        here = places == place
        fish = float(trials[here].sum())
        rate, size = min(float(hits[here].sum()) / fish, 1.0), max(fish * recaptures / hits.sum(), 2)
        limits = wilson(rate, rate * (1 - rate) / (size - 1), size, confidence)
        length = float(np.average(values[here], weights=trials[here]))
        points.append(Point("" if points else "Observed", length, rate, limits.lower, limits.upper))
    return points


def _panel(
    test: CaptureTest,
    fish: tuple[Floats, Floats],
    recaptured: float,
    model: Series | None,
    axis: str,
    confidence: float,
) -> Panel:
    """`fish` are the lengths of the sample on which the event is tested, and how many fish each stands for."""
    caught_at, (caught, _) = np.array(test.outcomes.values), test.outcomes.tallies()
    values, places = np.unique(np.append(fish[0], caught_at), return_inverse=True)
    trials = np.bincount(places[: len(fish[0])], fish[1], len(values)).astype(np.float64)
    hits = np.bincount(places[len(fish[0]) :], caught * recaptured / caught.sum(), len(values)).astype(np.float64)
    lines = [model] if model else []
    if model is None and (curve := logit_curve(values, hits, trials)):
        held = caught_at[caught > 0]
        x = np.linspace(held.min(), held.max(), 60)
        lines = [Series("Fitted curve", x.tolist(), curve.rate(x).tolist())]
    points = _points(values, hits, trials, test.caught, confidence)
    return Panel("lines", axis, "Capture probability", lines, title=_TITLES[test.event], points=points)


def capture_chart(
    diagnosis: Diagnosis, counts: Chapman, covariates: Covariates | None, length_type: str | None, confidence: float
) -> list[Chart]:
    """The curves are the covariate model's if that is given, and otherwise those of the tests."""
    models: list[Series | None] = [None, None]
    if covariates:
        lengths, *chances = chances_by_length(covariates.averaged)
        models = [Series("Covariate model", lengths.tolist(), own.tolist()) for own in chances]
    tested_on = ((diagnosis.events.examined, counts.examined), (diagnosis.events.marked, counts.marked))
    scale = "Length at tagging" if diagnosis.scale.corrected else "Length"
    axis, panels = f"{scale} ({length_type + ', ' if length_type else ''}mm)", []
    for event, (group, total), model in zip(EVENTS, tested_on, models, strict=True):
        sample = group.lengths()
        if sample.size and (test := diagnosis.capture.of(event, "length")):
            weights = sample.fish * sample.weights
            fish = sample.values, weights * total / weights.sum()
            panels.append(_panel(test, fish, counts.recaptured, model, axis, confidence))
    caption = (
        "Capture probability against length at each event. Points are bins of about equal numbers of fish, with "
        f"{percent(confidence)} limits, and curves span the lengths of the recaptures"
    )
    return [Chart("capture_probability", caption, panels)] if panels else []
