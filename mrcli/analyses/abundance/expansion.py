"""The factor that expands a peak survey count to abundance."""

from mrcli.analyses.shared.experiment.fits import Line
from mrcli.findings import warning
from mrcli.forms.counts import Survey
from mrcli.prose import day, listing, number
from mrcli.results import HUNDREDTHS, WHOLE, Column, Result, Table
from mrcli.season.season import Season
from mrcli.stats.expansion import expansion_factor

EXPANSION_COLUMNS = [
    Column("peak_count", "Peak count", WHOLE),
    Column("factor", "Expansion factor", HUNDREDTHS),
    Column("se", "SE", HUNDREDTHS),
]


def add_expansion(result: Result, season: Season, abundance: Line) -> None:
    """The peak is the counts marked Peak or, if none is, each reach's highest."""
    form = season.form(Survey)
    named = {row.species for row in form.rows} - {None}
    surveys = season.ours(form.rows) if season.species or len(named) > 1 else form.rows
    if not surveys:
        if form.rows:
            message = "No survey is known to be of the species estimated, so there is no expansion factor. Set species."
            result.findings.append(warning("bad-peak", message, form.at()))
        return
    highest = {row.reach: row for row in sorted(surveys, key=lambda row: row.count)}
    flagged = [row for row in surveys if row.peak]
    peak = flagged or sorted(highest.values(), key=lambda row: row.key)
    total = sum(row.count for row in peak)
    if total == 0 or len({row.reach for row in peak}) < len(peak):
        problem = "A reach has more than one count marked Peak" if total else "The peak count is zero"
        result.findings.append(warning("bad-peak", f"{problem}, so there is no expansion factor.", form.at()))
        return
    if unmarked := sorted(highest.keys() - {row.reach for row in peak}):
        message = f"No count of {listing(unmarked)} is marked Peak, so the peak count leaves that out."
        result.findings.append(warning("bad-peak", message, form.at(None, "peak")))
    factor = expansion_factor(abundance.estimate, abundance.se, total)
    parts = listing(f"{row.reach} {row.count:,}" + (f" on {day(row.date)}" if row.date else "") for row in peak)
    result.notes.append(
        f"The peak count adds {'the counts marked Peak' if flagged else 'the highest count of each reach'}: {parts}."
    )
    rows = [{"peak_count": total, "factor": factor.value, "se": factor.se}]
    result.tables.append(Table("expansion", "Survey expansion factor", EXPANSION_COLUMNS, rows, stubs=0))
    result.summary.append(
        f"The peak survey count was {total:,}, which gives an expansion factor of {number(factor.value, 2)} (SE "
        f"{factor.se:.2f})."
    )
    result.methods.append("The expansion factor is abundance divided by the peak survey count (Clark et al. 2005).")
