"""What the tests call for, and how they were made, in sentences."""

from mrcli.analyses.shared.experiment.capture_wording import what_varied
from mrcli.analyses.shared.experiment.diagnosis import ENOUGH_RECAPTURES, Diagnosis
from mrcli.prose import listing

_MODELS = {"pooled": "the pooled model", "stratified": "a stratified model", "darroch": "Darroch's model"}
CONSISTENCY_METHOD = (
    "Three chi-square tests (Seber 1982) showed whether the data could be pooled over time and place, which "
    "needs only one of them not to reject."
)
_EVENTS = {"both": "both events", "first": "the first event", "second": "the second event"}


def headline(diagnosis: Diagnosis, model: str) -> str:
    if model == "covariate":
        return (
            f"The tests call for the covariate model, for abundance and composition, because capture in both events "
            f"{what_varied(diagnosis)}."
        )
    tests = "the tests" if diagnosis.full else "the tests of the written procedure"
    return (
        f"At a significance level of {diagnosis.study.alpha:g}, {tests} call for {_MODELS[model]}, and for "
        f"composition from {_EVENTS[diagnosis.composition_events]}."
    )


def methods_of(diagnosis: Diagnosis) -> list[str]:
    methods = []
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    if "length" in tested:
        methods.append("Selectivity by length was tested by comparing M, C and R with Kolmogorov-Smirnov tests.")
    if "sex" in tested:
        methods.append("Selectivity by sex was tested by comparing M, C and R with chi-square tests.")
    if tested:
        methods.append("The outcomes were read by the decision table of Polum and Reimer (2018).")
    if any(table.result for table in diagnosis.consistency.tables):
        methods.append(CONSISTENCY_METHOD)
    if diagnosis.full and diagnosis.capture.tests:
        variables = listing(dict.fromkeys(test.variable for test in diagnosis.capture.tests))
        methods.append(
            f"Equal capture probability by {variables} was also tested with likelihood-ratio tests of logistic "
            "regressions: for the first event on whether examined fish were marked, and for the second on whether "
            "marked fish were recaptured. Capture probability was to be modeled if both events had P below "
            f"{diagnosis.suspect_below:g} for one variable, and at least {ENOUGH_RECAPTURES} recaptures were measured."
        )
    if diagnosis.full and diagnosis.scale.growth:
        methods.append("Growth between the events was tested with a paired t-test on the fish measured at both.")
    return methods
