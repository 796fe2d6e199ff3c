"""The decision: from the results of the tests to the model, its limits, and the samples that describe the spawners.

Every threshold of that choice is here. `decide` is pure, and reads from top to bottom like the tables in
docs/methods/selectivity.md.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

Variable = Literal["length", "sex"]
EventChoice = Literal["first", "second", "both"]

HINT_BELOW = 0.2
"""A P-value from alpha up to this, in both events, widens the limits and leaves the estimate."""
ENOUGH_RECAPTURES = 25
"""With fewer measured recaptures than this, the covariate model is too unsteady to be selected."""
FEWEST_IN_STRATUM = 7
"""With fewer classed recaptures than this in any stratum, a stratified estimate runs high."""
IMMATERIAL_SES, IMMATERIAL_SES_OF_LIMIT = 0.25, 1.0
"""A hint does nothing if the other model's estimate and upper limit are within this many SEs of the selected one's."""
ONE_EVENT_SHARE = 0.5
"""An event has two tests, by length and by sex, so each has this share of alpha in showing that it was selective."""


# --- What the decision goes by.


class ByClass(NamedTuple):
    """The tests by length or by sex.

    `case` is the reports' case as it is acted on, and None if it is untested or `unresolved`. `first` and `second` are
    the P-values of each event's test of capture. `recaptures` have the variable, and `fewest` are of the scarcer sex.
    """

    case: str | None = None
    unresolved: bool = False
    first: float | None = None
    second: float | None = None
    recaptures: float = 0.0
    fewest: float | None = None
    unresolved_unweighted: bool = False

    def both_below(self, level: float) -> bool:
        return self.first is not None and self.second is not None and max(self.first, self.second) < level


class OverStrata(NamedTuple):
    """The tests over one choice of marking and recovery strata.

    `rejected` is whether all three of Seber's tests do. `mixed` is the P-value of the test that recaptures from every
    marking stratum were spread alike, and `first` and `second` are those of each event's capture.
    """

    kind: str
    rejected: bool = False
    mixed: float = 1.0
    first: float = 1.0
    second: float = 1.0


class Evidence(NamedTuple):
    """The first of the `strata` are the reports' own. Without `full`, only the reports' tests count."""

    length: ByClass = ByClass()
    sex: ByClass = ByClass()
    strata: Sequence[OverStrata] = ()
    alpha: float = 0.05
    full: bool = True
    measured: bool = False
    """Whether M, C and R all hold fish with lengths."""
    by_radio: bool = False
    """Whether radio fish correct M or R. A mark that left or was missed looks uncaught, so a hint is then ignored."""
    first_described: bool = True
    """Whether any fish of the first event has a sex, age or length."""
    second_describes_all: bool = False
    """Whether the second event's samples have every measure that the first event's have."""
    weighted_weir: bool = False
    """Whether the second event is a weir whose samples are weighted by time or mark, and cover the run."""
    poorly_sexed: bool = False
    """Whether recaptures show that sex was often misjudged at the first event."""
    marks_left_unevenly: bool = False
    """Whether staying differed by sex or length, so that the fish handled at marking are not the marks tested."""


class Asked(NamedTuple):
    """The analyst's own choices. `by` holds length, sex or site."""

    model: str = "auto"
    by: tuple[str, ...] = ()
    events: EventChoice | None = None


class Trial(NamedTuple):
    """What fitting a model showed. `upper` is its usual 95% limit, so that no option about limits changes a choice."""

    estimate: float
    se: float
    upper: float
    fewest: float | None = None
    """The classed recaptures in the sparsest stratum of a stratified model."""


Trials = Mapping[str, Trial | None]
"""None for a model that cannot be fitted. One that is not here yet is taken to fit."""


# --- What it gives.

Rule = Literal["asked", "own-strata", "both-uneven", "unmixed", "case-iv", "too-few", "unfitted", "hint", "no-test"]
EventsRule = Literal[
    "asked",
    "poorly-sexed",
    "modelled",
    "weighted",
    "marks-left",
    "unmeasured",
    "within-strata",
    "darroch",
    "one-even",
    "unresolved",
    "cases",
]


class Found(NamedTuple):
    """How the tests are read. Strata are given by their place among the evidence's."""

    clear: tuple[Variable, ...]
    """Capture varied with these in both events."""
    suspect: tuple[Variable, ...]
    """Those, and any that is only hinted at."""
    case_iv: tuple[Variable, ...]
    rejected: int | None
    """Strata on which all three of Seber's tests reject."""
    kept: int | None
    """Strata that fish kept to, and over which at least one event was uneven. The covariate model takes them."""
    unmixed: Literal["clear", "hint"] | None
    """Whether both events were uneven over those."""
    even_event: EventChoice | None
    """The event that passed its tests of capture, where the other did not."""


class Decision(NamedTuple):
    """`rule` chose the `model`, and `events_rule` the `events` that describe the spawners.

    `called_for` are the models that the tests ask for, the best first. `by` is what a stratified model would go by,
    with any second choice. The limits take in those of the model `widened_to`. `compared` are shown as well.
    """

    model: str
    rule: Rule
    events: EventChoice
    events_rule: EventsRule
    widened_to: str | None
    called_for: tuple[str, ...]
    compared: tuple[str, ...]
    by: tuple[tuple[str, ...], ...]
    found: Found


# --- The decision.


def _classes(evidence: Evidence) -> dict[Variable, ByClass]:
    """Sexes that were misjudged at the first event imitate selectivity, so their tests are set aside."""
    return {"length": evidence.length, "sex": ByClass() if evidence.poorly_sexed else evidence.sex}


def _selective(tests: Sequence[ByClass], event: str, alpha: float) -> bool | None:
    """None if the event has no test of capture."""
    p_values = [p for test in tests if (p := getattr(test, event)) is not None]
    return min(p_values) < ONE_EVENT_SHARE * alpha if p_values else None


def _read(evidence: Evidence) -> Found:
    alpha, classes, strata = evidence.alpha, _classes(evidence), evidence.strata
    case_iv = tuple(name for name, test in classes.items() if test.case == "IV")
    if not evidence.full:
        return Found((), (), case_iv, 0 if strata and strata[0].rejected else None, None, None, None)

    hint = alpha if evidence.by_radio else max(HINT_BELOW, alpha)
    suspect = tuple(name for name, test in classes.items() if test.both_below(hint))
    clear = tuple(name for name in suspect if classes[name].both_below(alpha) or name in case_iv)

    rejected = next((index for index, one in enumerate(strata) if one.rejected), None)
    uneven = [
        (not one.rejected, max(one.first, one.second), index)
        for index, one in enumerate(strata)
        if one.mixed < alpha
        and (one.rejected or min(one.first, one.second) < alpha or max(one.first, one.second) < HINT_BELOW)
    ]
    passed, larger_p, kept = min(uneven, default=(True, 1.0, None))
    unmixed: Literal["clear", "hint"] | None = None
    if larger_p < alpha or not passed:
        unmixed = "clear"
    elif larger_p < hint:
        unmixed = "hint"

    first, second = (_selective(list(classes.values()), event, alpha) for event in ("first", "second"))
    one_of_them: dict[tuple[bool | None, bool | None], EventChoice] = {(True, False): "second", (False, True): "first"}
    return Found(clear, suspect, case_iv, rejected, kept, unmixed, one_of_them.get((first, second)))


def _enough(test: ByClass) -> bool:
    return test.recaptures >= ENOUGH_RECAPTURES and (test.fewest is None or test.fewest >= FEWEST_IN_STRATUM)


def _called_for(evidence: Evidence, found: Found, asked: Asked) -> dict[str, Rule]:
    """The models that clear evidence calls for, the best first, each with its rule."""
    classes, models = _classes(evidence), dict[str, Rule]()
    by_place = found.unmixed == "clear" and found.kept is not None and evidence.strata[found.kept].kind == "place"
    if by_place if asked.by == ("site",) else asked.by and found.case_iv and found.rejected is None:
        models["stratified"] = "own-strata"
    # Time or place alone is left to Darroch's model where its tests are clear.
    over_strata = found.unmixed == "clear" and found.rejected is None
    if (
        evidence.measured
        and _enough(evidence.length)
        and (over_strata or any(_enough(classes[v]) for v in found.clear))
    ):
        models["covariate"] = "both-uneven"
    if found.rejected is not None:
        models["darroch"] = "unmixed"
    if found.case_iv:
        models.setdefault("stratified", "case-iv")
    elif "sex" in found.clear and _enough(evidence.sex) and "covariate" not in models:
        # With no lengths to go by, strata of sex are the covariate model.
        models.setdefault("stratified", "both-uneven")
    return models


def _strata_by(evidence: Evidence, found: Found, asked: Asked) -> tuple[tuple[str, ...], ...]:
    """What to stratify by, with a second choice where sex and length together may leave too few recaptures."""
    if asked.by:
        return (asked.by,)
    if len(found.case_iv) == 2:
        return ("sex", "length"), ("length",)
    classes = _classes(evidence).items()
    candidates = [
        *found.case_iv,
        *(name for name in found.suspect if name == "sex"),
        *(name for name, test in classes if test.unresolved or test.unresolved_unweighted),
        *(name for name, test in classes if test.case in ("II", "III")),
        *(name for name, test in classes if test.case),
        "sex",
    ]
    return ((candidates[0],),)


def _too_sparse(trial: Trial | None) -> bool:
    return trial is not None and trial.fewest is not None and trial.fewest < FEWEST_IN_STRATUM


def _model(
    evidence: Evidence, found: Found, called_for: dict[str, Rule], asked: Asked, trials: Trials
) -> tuple[str, Rule]:
    unfitted = {model for model, trial in trials.items() if trial is None}
    if asked.model != "auto":
        return ("pooled", "unfitted") if asked.model in unfitted else (asked.model, "asked")
    for model, rule in called_for.items():
        if model not in unfitted and not (evidence.full and _too_sparse(trials.get(model))):
            return model, rule
    if called_for and unfitted.issuperset(called_for):
        return "pooled", "unfitted"
    if called_for or found.clear or found.unmixed == "clear":
        return "pooled", "too-few"
    return "pooled", "hint" if found.suspect or found.unmixed else "no-test"


def _wider_models(evidence: Evidence, found: Found, model: str) -> list[str]:
    """The models that allow for what the selected one leaves in doubt, the best first."""
    by_class = {*found.suspect, *found.case_iv} if model in ("pooled", "darroch") else set()
    over_strata = found.unmixed is not None and model == "pooled"
    if not evidence.full or not (by_class or over_strata):
        return []
    return [
        *(["covariate"] if evidence.measured else []),
        *(["darroch"] if over_strata else []),
        *(["stratified"] if model == "pooled" and ("sex" in by_class or found.case_iv) else []),
    ]


def _immaterial(selected: Trial | None, other: Trial | None) -> bool:
    if selected is None or other is None:
        return False
    return (
        abs(other.estimate - selected.estimate) < IMMATERIAL_SES * selected.se
        and other.upper - selected.upper < IMMATERIAL_SES_OF_LIMIT * selected.se
    )


def events_by_cases(cases: Sequence[str | None], unresolved: bool) -> EventChoice:
    """The reports' table: an event shown to be selective is never used alone; when in doubt, the first is."""
    if "II" in cases:
        return "first"
    if "III" in cases:
        return "second"
    return "first" if unresolved or not any(cases) else "both"


def _events(evidence: Evidence, found: Found, model: str, asked: Asked) -> tuple[EventChoice, EventsRule]:
    tests = list(_classes(evidence).values())
    cases = [test.case for test in tests]
    events = found.even_event or events_by_cases(cases, any(test.unresolved for test in tests))
    second_passed = evidence.length.second is not None and not _selective(tests, "second", evidence.alpha)
    second_will_do = evidence.full and evidence.second_describes_all and events != "second"
    if asked.events:
        return asked.events, "asked"
    if evidence.poorly_sexed and evidence.second_describes_all:
        return "second", "poorly-sexed"
    if model == "covariate":
        return "both", "modelled"
    if model == "pooled" and second_will_do and second_passed and evidence.weighted_weir:
        return "second", "weighted"
    if second_will_do and evidence.marks_left_unevenly and found.even_event != "first" and model != "stratified":
        return "second", "marks-left"
    if not evidence.first_described and (events == "first" or (events == "both" and model == "darroch")):
        return "second", "unmeasured"
    if model == "stratified":
        return events, "within-strata"
    if model == "darroch" and events == "both":
        return "first", "darroch"
    if found.even_event:
        return events, "one-even"
    return events, "unresolved" if events == "first" and "II" not in cases else "cases"


def decide(evidence: Evidence, asked: Asked = Asked(), trials: Trials = {}) -> Decision:  # noqa: B006, B008
    """Some rules depend on a fit. Fit the `model` and any that it is `widened_to`, and ask again with the `trials`."""
    found = _read(evidence)
    called_for = _called_for(evidence, found, asked)
    model, rule = _model(evidence, found, called_for, asked, trials)

    wider = _wider_models(evidence, found, model) if asked.model == "auto" else []
    widened_to = next((other for other in wider if trials.get(other, True)), None)
    if widened_to and rule != "too-few" and _immaterial(trials.get(model), trials.get(widened_to)):
        widened_to = None

    compared = ["stratified"] if asked.by else []
    if asked.model == "auto":
        unresolved = any(test.unresolved or test.unresolved_unweighted for test in _classes(evidence).values())
        others = [*called_for, *(["stratified"] if unresolved and model != "covariate" else [])]
        # Strata of sex or length are no alternative where the fish did not mix.
        compared += [other for other in others if other != "stratified" or found.rejected is None]

    events, events_rule = _events(evidence, found, model, asked)
    by = _strata_by(evidence, found, asked)
    return Decision(
        model, rule, events, events_rule, widened_to, tuple(called_for), tuple(dict.fromkeys(compared)), by, found
    )
