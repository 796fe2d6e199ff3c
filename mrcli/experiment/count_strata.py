"""A table of counts as the strata of one population: pooling its rows, and the test between the two totals."""

from collections.abc import Sequence
from typing import NamedTuple

from mrcli.experiment.designs import several_years, years_of
from mrcli.findings import Choice, DataError, Finding, choices, error, stop_on_errors, warning
from mrcli.forms.events import Experiment
from mrcli.ledger.count_table import Counted, fault_of, in_time_order, table_of
from mrcli.results.phrases import listing, number, p_value, percentage, plural
from mrcli.results.tables import P_VALUE, TENTHS, TERM, WHOLE, Column, Table
from mrcli.season.season import Season
from mrcli.stats.chapman import FEW_RECAPTURES, FORMULAS, Chapman
from mrcli.stats.contingency import TableTest, chi_square
from mrcli.stats.trap import neighbours_pooled, standing_apart

MUCH = 0.1
"""A stratum matters if the others' rate in place of its own would move the total by this share."""
MOST_CHOICES = 12


class Stratum(NamedTuple):
    name: str
    rows: Sequence[Counted]
    fit: Chapman


class Strata(NamedTuple):
    """`left_out` are the rows with no catch recorded."""

    strata: list[Stratum]
    pooled: Chapman
    test: TableTest | None
    p_value: float | None
    left_out: list[Counted]
    findings: list[Finding]


def wants_total(season: Season) -> bool:
    return season.study.total or season.study.model == "stratified"


def _added(season: Season, rows: Sequence[Counted]) -> Chapman:
    """A release whose recaptures were not recorded says nothing of the rate."""
    marked = sum(own.marked or 0 for own in rows if own.recaptured is not None)
    examined, recaptured = sum(own.examined or 0 for own in rows), sum(own.recaptured or 0 for own in rows)
    form = season.form(Experiment)
    try:
        if not marked or not examined or max(marked, examined) > 1e9:
            raise ValueError(
                "a count is over a billion" if marked and examined else "no fish were marked, or none caught"
            )
        return FORMULAS[season.study.abundance_formula](marked, examined, recaptured)
    except ValueError as problem:
        message = f"{_name(rows) or 'The table'} cannot be estimated: {problem}. Check the counts."
        raise DataError(error("impossible-counts", message, form.at(rows[0].row if rows else None))) from None


def _name(rows: Sequence[Counted]) -> str:
    return " to ".join(dict.fromkeys(own.name for own in (*rows[:1], *rows[-1:])))


def _of_several_series(season: Season) -> list[Finding]:
    """Rows that take two labels to tell apart, such as trap and week, may count the same fish twice."""
    table = table_of(season)
    values = {heading: list(dict.fromkeys(own.labels[heading] for own in table.rows)) for heading in table.naming}
    if len(values) < 2 or any(len(own) == len(table.rows) for own in values.values()):
        return []
    heading = min(values, key=lambda own: len(values[own]))
    offers = [
        choices.setting(f"only-{at}", f"Keep {value}, and leave out the rest", where={heading: value})
        for at, value in enumerate(values[heading][:MOST_CHOICES], 1)
    ]
    message = (
        f"The total adds the rows of {listing(values[heading], most=4)}, and pools neighbours as they stand. "
        "If the same fish pass more than one of these, they count twice."
    )
    return [warning("uneven-sources", message, season.form(Experiment).at(), offers, "series")]


def _without_its_release(season: Season, rows: Sequence[Counted]) -> Choice:
    form, entries = season.form(Experiment), []
    for own in rows:
        values = {"marked": 0, "recaptured": 0}
        values |= {} if own.row.examined is None else {"examined": own.row.examined - (own.recaptured or 0)}
        for field, value in values.items():
            heading = form.headings_of(own.row)[field]
            entries += choices.correction("", "", form.at(own.row), heading, None, str(value), "Faulty release").change[
                "correct"
            ]
    marks = plural(sum(own.marked or 0 for own in rows), "mark")
    label = f"The release was faulty: drop its {marks}, and take the neighbours' rate"
    return Choice("neighbours", label, {"correct": entries})


def _far_out(season: Season, strata: Sequence[Stratum]) -> list[Finding]:
    fits, findings = [own.fit for own in strata], []
    total = sum(fit.estimate for fit in fits)
    for at in standing_apart([fit.marked for fit in fits], [fit.recaptured for fit in fits]):
        own, others = fits[at], fits[:at] + fits[at + 1 :]
        rates = [fit.recaptured / fit.marked for fit in others]
        usual = sum(fit.recaptured for fit in others) / sum(fit.marked for fit in others)
        if abs(own.estimate - own.examined / usual) > MUCH * total:
            message = (
                f"In {table_of(season).cite(strata[at].name)}, {number(own.recaptured)} of "
                f"{number(own.marked)} marks came back ({percentage(own.recaptured / own.marked)}), against "
                f"{percentage(min(rates))} to {percentage(max(rates))} elsewhere, and it is "
                f"{percentage(own.estimate / total, 0)} of the stratified total. Check that release."
            )
            place = season.form(Experiment).at(strata[at].rows[0].row, "recaptured")
            findings.append(
                warning(
                    "outlying-rate", message, place, [_without_its_release(season, strata[at].rows)], strata[at].name
                )
            )
    return findings


def _build(season: Season) -> Strata:
    if len(years_of(season)) > 1:
        raise several_years(season)
    form, every = season.form(Experiment), in_time_order(table_of(season).rows)
    rows = [own for own in every if own.examined is not None]
    stop_on_errors(
        error(
            "impossible-counts",
            f"This row cannot be: {fault_of(own, False)}.",
            form.at(own.row),
            [choices.exclusion(form.at(own.row), "Faulty counts")],
        )
        for own in rows
        if (own.recaptured or 0) > (own.examined or 0)
    )
    pooled = _added(season, rows)
    groups = neighbours_pooled([own.marked or 0 for own in rows], [own.recaptured or 0 for own in rows])
    strata = [Stratum(_name(own), own, _added(season, own)) for own in (rows[g.start : g.stop] for g in groups)]
    test = chi_square([[s.fit.recaptured, max(s.fit.marked - s.fit.recaptured, 0)] for s in strata], season.study.seed)
    findings = _of_several_series(season) + _far_out(season, strata)
    if pooled.recaptured < FEW_RECAPTURES:
        effect = "the estimate is biased low and its limits are wide" if pooled.recaptured else "there is no estimate"
        findings.append(warning("few-recaptures", f"With {plural(pooled.recaptured, 'recapture')} in all, {effect}."))
    p = None if test is None else test.monte_carlo_p or test.p_value
    return Strata(strata, pooled, test, p, [own for own in every if own.examined is None], findings)


def strata_of(season: Season) -> Strata:
    return season.derive(_build)


def called_for(found: Strata, alpha: float) -> tuple[str, str]:
    """The model, and the reason. The test is too weak to choose by: pooling when it passed covered as little as 68%."""
    if len(found.strata) == 1:
        return "pooled", f"no two strata have {FEW_RECAPTURES} recaptures each"
    if found.p_value is None:
        return "stratified", "the rates of recapture cannot be compared"
    differed = "differed" if found.p_value < alpha else "did not differ clearly"
    return "stratified", f"the rate of recapture {differed} among strata ({p_value(found.p_value)})"


METHOD = "Equal rates of recapture among strata were tested with a chi-square test of the marks recaptured and not."


def tests_table(found: Strata, alpha: float, on_screen: bool) -> Table:
    row: dict[str, object] = {"test": "equal recapture rates"}
    if found.test and found.p_value is not None:
        row |= {
            "statistic": found.test.statistic,
            "df": found.test.df,
            "p_value": found.p_value,
            "rejected": found.p_value < alpha,
        }
    columns = [Column("test", "Test", TERM), Column("statistic", "Chi-square", TENTHS), Column("df", "df", WHOLE)]
    columns += [Column("p_value", "P", P_VALUE), Column("rejected", "Rejected", TERM)]
    return Table("tests", "Test between the pooled and stratified totals", columns, [row], on_screen=on_screen)
