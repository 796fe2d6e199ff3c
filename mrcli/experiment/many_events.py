"""More than two events: the tests of closure and catchability, the model that they call for, and the fits."""

from collections import defaultdict
from typing import NamedTuple

from mrcli.experiment.designs import form_of, several_years, years_of
from mrcli.findings import DataError, Finding, choices, error, warning
from mrcli.forms.events import Encounter
from mrcli.ledger.count_table import catches_of
from mrcli.ledger.encounters import EventLedger, encounters_of
from mrcli.results.phrases import listing, p_value, plural
from mrcli.results.tables import P_VALUE, TENTHS, TERM, WHOLE, Column, Record, Table
from mrcli.season.season import Season
from mrcli.stats import closed, histories
from mrcli.stats.chapman import FEW_RECAPTURES
from mrcli.stats.closed import Estimate
from mrcli.stats.contingency import TableTest
from mrcli.stats.histories import Excess, Histories

OPEN = "jolly-seber"
CLOSED_MODELS = {
    "closed": closed.likeliest,
    "schnabel": closed.schnabel,
    "schumacher-eschmeyer": closed.schumacher_eschmeyer,
}
MOST_UNKNOWN = 0.1
"""The share of recaptures that may be untraced, or of new fish that may go unmarked, in histories that are tested."""


class Assessment(NamedTuple):
    """`histories` is None where fish cannot be followed over three events. A test that cannot be made is None."""

    ledger: EventLedger
    histories: Histories | None
    closed: dict[str, Estimate]
    losses: Excess | None
    gains: Excess | None
    fit: TableTest | None
    catchability: Excess | None
    closure_p: float | None
    is_open: bool

    @property
    def called_for(self) -> str:
        return OPEN if self.is_open else "closed"


def _one_study(season: Season, ledger: EventLedger) -> None:
    """Events may lie years apart, but the same events again in each year are a study for each."""
    years = season.archive.seasons_of_rows(form_of(season) or "") if season.archive and years_of(season) else {}
    if not ledger.fish:
        if len(set(years.values())) > 1 and len(years) > len(set(years.values())):
            raise several_years(season)
        return
    of_event: defaultdict[str | None, set[int | None]] = defaultdict(set)
    for row in season.form(Encounter).rows if years else ():
        if row.event or row.history:
            of_event[row.event].add(years.get(id(row)))
    if 2 * sum(len(own) > 1 for own in of_event.values()) > len(of_event):
        raise several_years(season)


def _assess(season: Season) -> Assessment:
    name, study = form_of(season) or "", season.study
    ledger = encounters_of(season) if name == Encounter.form else catches_of(season)
    _one_study(season, ledger)
    catches, events = ledger.catches, sum(count > 0 for count in ledger.caught)
    if not catches.caught @ catches.marked or catches.fewest > 1e9:
        problem = "A count is over a billion" if catches.fewest > 1e9 else "No catch was made with marks at large"
        raise DataError(error("impossible-counts", f"{problem}, so nothing can be estimated.", season.forms[name].at()))
    if any(catches.recaptured > catches.marked):
        at = int((catches.recaptured > catches.marked).argmax())
        message = f"Event {ledger.names[at]} has more recaptures than marks at large. Check the events' order."
        raise DataError(error("impossible-counts", message, season.forms[name].at()))
    recaptures = sum(ledger.recaptured)
    fits = {model: fit(catches, study.confidence) for model, fit in CLOSED_MODELS.items() if recaptures}
    fit = closed.fit_of(catches, fits["closed"].value) if fits else None
    untraced = sum(fish.number for fish in ledger.fish if fish.untraced)
    if not (ledger.fish and recaptures) or events < 3 or untraced > MOST_UNKNOWN * recaptures:
        return Assessment(ledger, None, fits, None, None, fit, None, None, False)
    seen = ledger.histories()
    new = (
        sum(ledger.caught[:-1])
        - sum(ledger.recaptured[:-1])
        - sum(ledger.removed[:-1])
        + sum(ledger.marks_removed[:-1])
    )
    losses = histories.losses(seen)
    gains = histories.gains(seen) if sum(ledger.newly_marked[:-1]) >= (1 - MOST_UNKNOWN) * new else None
    made = [test.p_value for test in (losses, gains) if test]
    closure_p = min(min(made) * len(made), 1) if made else None
    is_open = closure_p is not None and closure_p < study.alpha
    catchability = (histories.recaptures_return if is_open else histories.often_caught)(seen)
    return Assessment(ledger, seen, fits, losses, gains, fit, catchability, closure_p, is_open)


def assessment_of(season: Season) -> Assessment:
    return season.derive(_assess)


# --- The tests in words, and as a table.

METHOD = (
    "Closure was tested in two ways: whether the fish released at each event were seen again more often than the "
    "marked fish that it missed (losses), and whether each catch was more often already marked than were the fish "
    "caught only later (gains). Each test added a 2 × 2 table for each event by the Mantel-Haenszel method and was "
    "one-sided, and the lesser P-value was doubled if both could be made."
)


def closure_sentence(found: Assessment, alpha: float) -> str:
    if found.closure_p is None:
        why = (
            "with so few recaptures"
            if found.histories or not found.closed
            else "without capture histories of three events"
        )
        return f"closure cannot be tested {why}"
    if not found.is_open:
        return f"the test of closure did not reject ({p_value(found.closure_p)})"
    signs = {"were lost": found.losses, "came in": found.gains}
    shown = listing(words for words, test in signs.items() if test and test.p_value < alpha)
    return f"the test of closure rejected ({p_value(found.closure_p)}): fish {shown} between events"


def tests_table(found: Assessment, alpha: float, on_screen: bool) -> Table:
    def row(name: str, question: str, p: float | None, **figures: float) -> Record:
        return {
            "test": name,
            "question": question,
            **figures,
            "p_value": p,
            "rejected": None if p is None else p < alpha,
        }

    def excess(name: str, question: str, test: Excess | None) -> Record:
        figures = {"observed": test.observed, "expected": test.expected, "statistic": test.z} if test else {}
        return row(name, question, test.p_value if test else None, **figures)

    fit = {"statistic": found.fit.statistic, "df": found.fit.df} if found.fit else {}
    rows = [
        row("closure", "Was the population open?", found.closure_p),
        excess("losses", "Did marked fish die or leave?", found.losses),
        excess("gains", "Did new fish come in?", found.gains),
        excess("catchability", "Were some fish easier to catch?", found.catchability),
        row("fit", "Did recaptures stray from the closed model?", found.fit.p_value if found.fit else None, **fit),
    ]
    columns = [Column("test", "Test", TERM), Column("question", "Question"), Column("observed"), Column("expected")]
    columns += [Column("statistic", "Statistic", TENTHS), Column("df", "df", WHOLE), Column("p_value", "P", P_VALUE)]
    footnotes = [
        "The statistic is z, or chi-square where there are degrees of freedom. A blank test could not be made."
    ]
    title = "Tests of closure and of equal catchability"
    return Table(
        "tests", title, [*columns, Column("rejected", "Rejected", TERM)], rows, footnotes=footnotes, on_screen=on_screen
    )


def doubts(season: Season, found: Assessment, model: str) -> list[Finding]:
    """What the tests say against the model that is used."""
    alpha, recaptures, findings = season.study.alpha, sum(found.ledger.recaptured), []
    if recaptures < FEW_RECAPTURES:
        effect = (
            "the estimate is biased and its limits are wide"
            if recaptures
            else "there is no estimate and no upper limit"
        )
        findings.append(warning("few-recaptures", f"With {plural(recaptures, 'recapture')} over all events, {effect}."))
    if found.is_open and model != OPEN:
        message = (
            f"A closed model was asked for, but {closure_sentence(found, alpha)}. It overstates the fish at any time."
        )
        findings.append(
            warning(
                "model-overruled", message, choices=[choices.setting("open", "Use the Jolly-Seber model", model=OPEN)]
            )
        )
    if found.catchability and found.catchability.p_value < alpha:
        message = (
            "Fish that had been caught more often were more likely to be caught again "
            f"({p_value(found.catchability.p_value)}). Unequal catchability makes all of these estimates too low, "
            "and can make a closed population seem open. --histories writes the fish for the "
            "richer models of Program MARK."
        )
        findings.append(warning("unequal-catchability", message))
    if model != OPEN and found.closure_p is None and found.fit and found.fit.p_value < alpha:
        message = (
            "The marked share of the catches did not rise in step with the marks at large "
            f"({p_value(found.fit.p_value)}). If fish came in or marks were lost, the estimate is too high."
        )
        findings.append(warning("poor-fit", message))
    return findings
