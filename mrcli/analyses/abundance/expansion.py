"""Reporting the factor that expands a peak survey count to abundance."""

from mrcli.analyses.shared.experiment.fits import Line
from mrcli.analyses.shared.peak_survey import peak_of
from mrcli.analyses.shared.survey_doubts import peak_doubts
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
    form, peak = season.form(Survey), peak_of(season)
    if peak is None:
        if form.rows:
            message = "No survey is known to be of the species estimated, so there is no expansion factor. Set species."
            result.findings.append(warning("bad-peak", message, form.at()))
        return
    total = peak.total
    if problem := peak.problem if total else "The peak count is zero":
        result.findings.append(warning("bad-peak", f"{problem}, so there is no expansion factor.", form.at()))
        return
    if peak.left_out:
        message = f"No count of {listing(peak.left_out)} is marked Peak, so the peak count leaves that out."
        result.findings.append(warning("bad-peak", message, form.at(None, "peak")))
    days = {row.date for rows in (season.tagging.rows, season.asl.rows, season.weir.rows) for row in rows if row.date}
    result.findings += peak_doubts(peak, form, sorted(days))
    factor = expansion_factor(abundance.estimate, abundance.se, total)
    parts = listing(
        f"{row.reach or 'the stream'} {row.count:,}" + (f" on {day(row.date)}" if row.date else "")
        for row in peak.counts
    )
    chosen = "the counts marked Peak" if peak.flagged else "the highest count of each reach"
    result.notes.append(f"The peak count adds {chosen}: {parts}.")
    rows = [{"peak_count": total, "factor": factor.value, "se": factor.se}]
    result.tables.append(
        Table("expansion", "Survey expansion factor", EXPANSION_COLUMNS, rows, stubs=0, on_screen=False)
    )
    result.summary.append(
        f"The peak survey count was {total:,}, which gives an expansion factor of {number(factor.value, 2)} (SE "
        f"{number(factor.se or 0, 2)})."
    )
    result.methods.append("The expansion factor is abundance divided by the peak survey count (Clark et al. 2005).")
