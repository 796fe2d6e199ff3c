"""Samples that stand for a weir's count, though they seem to be of carcasses or of a fishery."""

from collections import Counter

from mrcli.findings import Finding, warning
from mrcli.prose import plural, quoted, quoted_list, row_ranges
from mrcli.reading.cues import is_another_source
from mrcli.season.checks.comment_cues import NOT_A_LIVE_FISH
from mrcli.season.season import Season


def _by_site(season: Season) -> list[Finding]:
    """Where the counts name no site, every sample stands for them, wherever it was taken."""
    if not season.days or "site" not in season.asl.headings or any(day.site for day in season.days):
        return []
    sites = Counter(row.site for row in season.samples if row.site)
    elsewhere = [site for site in sites if is_another_source(site)]
    if not 0 < len(elsewhere) < len(sites):
        return []
    own = f"{season.asl.headings['site']}={next(site for site in sites if site not in elsewhere)}"
    message = (
        f"The {sum(sites[site] for site in elsewhere):,} rows of {quoted_list(elsewhere)} are pooled with the others "
        f"as samples of the weir's count. To leave them out, use --where {quoted(own)}."
    )
    return [warning("mixed-sources", message, season.asl.at(None, "site"))]


def _by_comment(season: Season) -> list[Finding]:
    """With a tagging form, each such comment is priced by itself."""
    rows = [] if season.tagging else [r for r in season.samples if r.comments and NOT_A_LIVE_FISH.search(r.comments)]
    if not rows:
        return []
    message = (
        f"{quoted(rows[0].comments)} suggests a fish that was not among those counted, yet it stands for them, as on "
        f"{plural(len(rows), 'row')} in all ({row_ranges([row.row for row in rows], 6)}). Exclude any that were not."
    )
    return [warning("comment", message, season.asl.at(rows[0], "comments"))]


def check_sources(season: Season) -> list[Finding]:
    return _by_site(season) + _by_comment(season)
