"""All of the tests together, and the model and samples that they call for."""

from typing import NamedTuple

from mrcli.experiment import capture, mixing, selectivity
from mrcli.experiment.capture import SUSPECT_BELOW, Capture
from mrcli.experiment.events import (
    VARIABLES,
    Events,
    Support,
    Variable,
    Whereabouts,
    events_of,
    length_support,
    whereabouts,
)
from mrcli.experiment.mixing import Consistency, Pairing, Unmixed
from mrcli.experiment.selectivity import EventChoice, Selectivity, events_allowed
from mrcli.ledger.growth import LengthScale
from mrcli.ledger.ledger import ledger_of
from mrcli.season.season import Season
from mrcli.season.study import Study

ENOUGH_RECAPTURES = 25
"""With fewer measured recaptures than this, the covariate model is too unsteady to be selected."""


class Diagnosis(NamedTuple):
    """`selectivity` and the first of the `pairings` are the reports' tests, all that a plan goes by."""

    study: Study
    events: Events
    where: Whereabouts
    selectivity: list[Selectivity]
    pairings: list[Pairing]
    capture: Capture
    doubtful: list[Unmixed]
    scale: LengthScale
    support: Support | None
    by_radio: bool
    from_weir: bool

    @property
    def full(self) -> bool:
        return self.study.procedure == "full"

    @property
    def consistency(self) -> Consistency:
        return self.pairings[0].tests

    @property
    def darroch_by(self) -> Pairing | None:
        """The strata on which all three of Seber's tests reject."""
        tried = self.pairings if self.full else self.pairings[:1]
        return next((pairing for pairing in tried if pairing.tests.needs_darroch), None)

    @property
    def suspect_below(self) -> float:
        """Where radio fish correct M or R, a mark that left or was missed looks uncaught, so a hint is not enough."""
        return self.study.alpha if self.by_radio else max(SUSPECT_BELOW, self.study.alpha)

    @property
    def unmixed(self) -> Unmixed | None:
        """Strata that fish kept to, and over which capture may have varied in both events."""
        clear = (one for one in self.doubtful if one.p_value < self.suspect_below or one.pairing.tests.needs_darroch)
        return next(clear, None)

    @property
    def varying(self) -> list[Variable]:
        """Length, sex or both, where capture may have varied with it in both events."""
        return self.capture.in_both(self.suspect_below)

    @property
    def only_hinted(self) -> bool:
        """Whether the tests of capture alone call for another model, and one event passes each at the usual level."""
        clear = self.capture.in_both(self.study.alpha) or (self.unmixed and self.unmixed.p_value < self.study.alpha)
        return self.called_for == ["covariate"] and not clear

    @property
    def covariates_wanted(self) -> bool:
        """Time or place alone is left to Darroch's model where its tests are clear."""
        measured = all(group.known("length") for group in self.events)
        return self.full and measured and bool(self.varying or (self.unmixed and not self.darroch_by))

    def enough_recaptures(self, variable: Variable) -> bool:
        return self.events.recaptured.effective(variable) >= ENOUGH_RECAPTURES

    @property
    def stratify_by(self) -> list[Variable]:
        """Case IV. With no lengths to go by, strata of sex are also the covariate model."""
        variables = [test.variable for test in self.selectivity if test.treated_as == "IV"]
        by_sex_alone = self.full and "sex" in self.varying and self.enough_recaptures("sex")
        if (
            by_sex_alone
            and "sex" not in variables
            and not (self.covariates_wanted and self.enough_recaptures("length"))
        ):
            variables.append("sex")
        return variables

    @property
    def called_for(self) -> list[str]:
        """The models that the tests call for, the best first. An analyst who gives strata for Case IV keeps them."""
        own_strata = bool(self.stratify_by and (self.study.by or self.study.length_breaks) and not self.darroch_by)
        models = []
        if self.covariates_wanted and all(map(self.enough_recaptures, {"length", *self.varying})) and not own_strata:
            models.append("covariate")
        if self.darroch_by:
            models.append("darroch")
        if self.stratify_by:
            models.append("stratified")
        return models

    @property
    def model(self) -> str:
        return self.called_for[0] if self.called_for else "pooled"

    @property
    def to_compare(self) -> list[Variable]:
        """Strata to show beside the pooled estimate: the case is unresolved, or is so with the samples unweighted."""
        return [test.variable for test in self.selectivity if test.unresolved or test.unresolved_unweighted]

    @property
    def crossed(self) -> bool:
        """One event was selective for length and the other for sex, so neither sample is free of bias."""
        return {test.treated_as for test in self.selectivity} == {"II", "III"}

    @property
    def only_even_event(self) -> EventChoice | None:
        """Set where the tests of capture find one event selective by length or sex, and not the other."""
        if not self.full or not all(
            any(self.capture.of(event, name) for name in VARIABLES) for event in capture.EVENTS
        ):
            return None
        # Each event has two tests, so each has half of alpha.
        first, second = (self.capture.selective(event, self.study.alpha / 2) for event in capture.EVENTS)
        if bool(first) == bool(second):
            return None
        return "second" if first else "first"

    @property
    def composition_events(self) -> EventChoice:
        return self.only_even_event or events_allowed(self.selectivity)


def _diagnose(season: Season) -> Diagnosis:
    ledger, study, events = ledger_of(season), season.study, events_of(season)
    where = whereabouts(ledger)
    paired, tests = mixing.pairings(ledger, where, study), capture.assess(ledger, events, where)
    if study.procedure == "plan" and events.weighted and "weights" not in study.model_fields_set:
        # The reports weight samples by site alone.
        events = events_of(season.with_settings(weights="sites"))
    return Diagnosis(
        study,
        events,
        where,
        [selectivity.assess(variable, events, study.alpha) for variable in VARIABLES],
        paired,
        tests,
        mixing.unmixed(paired, tests, ledger, where, study),
        ledger.scale,
        length_support(events, ledger.total_marked, ledger.total_examined),
        by_radio=bool(ledger.periods or ledger.sites),
        from_weir=ledger.examining.from_weir,
    )


def diagnosis_of(season: Season) -> Diagnosis:
    return season.derive(_diagnose)
