"""Checks on the commercial, creel and household forms."""

from collections import Counter, defaultdict
from itertools import pairwise

from mrcli.findings import Finding, error, waivable, warning
from mrcli.forms.fisheries import AnglerDay, Delivery, Household, Ticket
from mrcli.forms.form import Form
from mrcli.prose import did_you_mean, full_day, listing, percentage, plural, quoted, row_ranges, span
from mrcli.season.checks.repeats import repeats
from mrcli.season.season import Season
from mrcli.season.ticket_strata import fishery_strata

HOURS_IN_A_DAY = 24
PARTLY_SEEN = 0.4
"""A sample whose share of the permits is this far above its share of the salmon missed some of their catch."""


def check_tickets(season: Season) -> list[Finding]:
    form = season.form(Ticket)
    findings = [
        error("bad-stratum", "This stratum ends before it starts. Correct a date.", form.at(row, "end"))
        for row in form.rows
        if row.end < row.start
    ]
    for first, row in repeats(form.rows, lambda row: (row.fishery, row.start, row.end, row.stat_area)):
        message = f"This stratum is also on {form.cite(first)}, so its salmon would count twice. Keep one row."
        findings.append(error("overlapping-strata", message, form.at(row, "start")))
    strata = season.derive(fishery_strata).strata
    for before, after in pairwise(strata):
        if before.fishery == after.fishery and after.start <= before.end:
            message = (
                f"{span(after.start, after.end)} overlaps {span(before.start, before.end)} ("
                f"{form.cite(before.tickets[0])}) in {after.fishery}. Each day belongs to one stratum."
            )
            findings.append(error("overlapping-strata", message, form.at(after.tickets[0], "start")))
    for stratum in strata:
        if (by_area := sum(row.salmon for row in stratum.tickets if row.stat_area)) > stratum.salmon:
            message = (
                f"The statistical areas add up to {by_area:,} salmon, more than this row's {stratum.salmon:,}. "
                "A row with no Stat Area is the whole stratum."
            )
            findings.append(error("above-tickets", message, form.at(stratum.tickets[0], "salmon")))
    return findings


def _blank_bycatch(form: Form[Delivery], rows: list[Delivery]) -> list[Finding]:
    by_file: defaultdict[str | None, list[Delivery]] = defaultdict(list)
    for row in rows:
        if form.unreadable.isdisjoint({(row.key, "retained"), (row.key, "released")}):
            by_file[row.file].append(row)
    return [
        warning(
            "blank-bycatch",
            f"Bycatch is blank on {plural(len(own), 'row')} ({row_ranges((row.row for row in own), 6)}), with "
            f"{sum(row.salmon for row in own):,} salmon. Blank is not zero, so they are left out of the sample. "
            "If there was no bycatch the estimate is too high: enter 0.",
            form.at(own[0]),
        )
        for own in by_file.values()
    ]


def check_deliveries(season: Season) -> list[Finding]:
    form, tickets, fishery = season.form(Delivery), season.form(Ticket), season.derive(fishery_strata)
    names = sorted({stratum.fishery for stratum in fishery.strata})
    findings = _blank_bycatch(form, fishery.unrecorded)
    for row in fishery.outside:
        if row.fishery in names:
            name, problem = "date", f"{full_day(row.date)} is outside every stratum of {row.fishery}."
        else:
            name = "fishery"
            problem = f"{quoted(row.fishery)} is not on the tickets form.{did_you_mean(row.fishery, names)}"
        outcome = "The row was left out." if season.lenient else "Correct it, exclude it, or add the stratum."
        findings.append(Finding(waivable(season.lenient), "outside-strata", f"{problem} {outcome}", form.at(row, name)))
    for stratum in fishery.strata:
        where, first = f"{stratum.fishery}, {span(stratum.start, stratum.end)}", stratum.tickets[0]
        units = stratum.units()
        salmon = sum(unit.salmon for unit in units)
        for name, sampled, total in (("salmon", salmon, stratum.salmon), ("permits", len(units), stratum.permits)):
            if total is not None and sampled > total:
                message = f"{where}: {sampled:,} {name} were sampled, but the tickets show only {total:,}. Check both."
                findings.append(error("above-tickets", message, tickets.at(first, name)))
        holders = [unit.permit for unit in units if unit.salmon]
        if len(holders) == 1 < len(units):
            message = (
                f"{where}: permit {holders[0]} holds all of the sampled salmon, so the jackknife cannot leave "
                "it out. The plain ratio is used, with no SE. Join this stratum to a neighbour to get one."
            )
            findings.append(warning("one-permit-holds-all", message, tickets.at(first)))
        if stratum.permits and stratum.salmon and len(units) / stratum.permits - salmon / stratum.salmon > PARTLY_SEEN:
            message = (
                f"{where}: the sample has {len(units):,} of {stratum.permits:,} permits but only "
                f"{percentage(salmon / stratum.salmon, 0)} of the salmon. The finite population correction assumes "
                "that a sampled permit's whole catch was seen, so the SE may be too small. "
                "Leave Permits blank to do without it."
            )
            findings.append(warning("interval-too-narrow", message, tickets.at(first, "permits")))
        if units and stratum.permits is None:
            message = f"{where}: with no number of permits there is no finite population correction."
            findings.append(warning("missing-value", message, tickets.at(first, "permits")))
    return findings


def _angler_day(row: AnglerDay) -> tuple[object, ...] | None:
    return (row.date, row.angler, row.source, row.gear, row.species) if row.angler else None


def check_creel(season: Season) -> list[Finding]:
    form = season.form(AnglerDay)
    findings = [
        warning(
            "repeated-row",
            f"This angler, day, gear and species are also on {form.cite(first)}. Both rows' fish are counted, "
            "and the day and its hours once. Check that it is not a copy.",
            form.at(row, "angler"),
        )
        for first, row in repeats(form.rows, _angler_day)
    ]
    for row in form.rows:
        if row.hours is not None and row.hours > HOURS_IN_A_DAY:
            message = (
                f"{row.hours:g} hours is more than a day. It is used, so effort may be too high and catch rates too "
                "low. Give each angler's day its own row."
            )
            findings.append(warning("implausible-hours", message, form.at(row, "hours")))
        unreadable = not form.unreadable.isdisjoint({(row.key, "harvested"), (row.key, "released")})
        if row.harvested is None and row.released is None and not unreadable:
            message = "This angler's catch is blank, so the totals may be too low. Enter 0 if nothing was caught."
            findings.append(warning("missing-value", message, form.at(row)))
    return findings


def _household(row: Household) -> tuple[object, ...] | None:
    return (row.year, row.community, row.household, row.species) if row.household else None


def check_households(season: Season) -> list[Finding]:
    form = season.form(Household)
    findings = [
        error("repeated-row", f"This household is also on {form.cite(first)}. Keep one.", form.at(row, "household"))
        for first, row in repeats(form.rows, _household)
    ]
    any_year = any(row.year for row in form.rows)
    surveys: defaultdict[object, list[Household]] = defaultdict(list)
    for row in form.rows:
        surveys[row.year, row.community].append(row)
        if row.year is None and any_year:
            message = "Other rows have a year and this one has none, so its survey is unknown. Enter the year."
            findings.append(error("missing-value", message, form.at(row, "year")))
        if row.harvest is None and (row.key, "harvest") not in form.unreadable:
            message = "This household gave no harvest, so it is not in the sample. Enter 0 if it took no fish."
            findings.append(warning("missing-value", message, form.at(row, "harvest")))
    for rows in surveys.values():
        sizes = sorted({row.households for row in rows if row.households is not None})
        surveyed = max(*Counter(row.species for row in rows).values(), len({row.household for row in rows} - {None}))
        if len(sizes) != 1 or sizes[0] < surveyed:
            message = (
                f"{rows[0].community} has {plural(surveyed, 'surveyed household')}, and its size is given as "
                f"{listing(sizes) or 'nothing'}. Give one size, at least as large as the survey."
            )
            findings.append(error("bad-community-size", message, form.at(rows[0], "households")))
    return findings
