"""What the tests call for, and how they were made, in sentences."""

from mrcli.analyses.shared.experiment.diagnosis import Diagnosis

_MODELS = {"pooled": "the pooled model", "stratified": "a stratified model", "darroch": "Darroch's model"}
CONSISTENCY_METHOD = (
    "Three chi-square tests (Seber 1982) showed whether the data could be pooled over time and place, which "
    "needs only one of them not to reject."
)
_EVENTS = {"both": "both events", "first": "the first event", "second": "the second event"}


def headline(diagnosis: Diagnosis, alpha: float) -> str:
    return (
        f"At a significance level of {alpha:g}, the tests call for {_MODELS[diagnosis.model]}, and for "
        f"composition from {_EVENTS[diagnosis.composition_events]}."
    )


def methods_of(diagnosis: Diagnosis) -> list[str]:
    methods = [
        "M denotes the fish marked at the first event, C those examined at the second, and R the marked "
        "fish among them."
    ]
    tested = [test.variable for test in diagnosis.selectivity if test.verdict]
    if "length" in tested:
        methods.append("Selectivity by length was tested by comparing M, C and R with Kolmogorov-Smirnov tests.")
    if "sex" in tested:
        methods.append("Selectivity by sex was tested by comparing M, C and R with chi-square tests.")
    if tested:
        methods.append("The outcomes were read by the decision table of Polum and Reimer (2018).")
    if any(table.result for table in diagnosis.consistency.tables):
        methods.append(CONSISTENCY_METHOD)
    return methods
