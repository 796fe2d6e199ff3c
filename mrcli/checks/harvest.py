"""Checks on the commercial, creel and household forms."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, pairwise
from math import log
from statistics import linear_regression

from mrcli.checks.repeats import repeats, says_total, sum_of_the_rest
from mrcli.findings import Finding, choices, error, waivable, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.dates import looks_like_date, written_year
from mrcli.forms.fisheries import AnglerDay, Delivery, Household, Ticket
from mrcli.forms.vocabulary import says
from mrcli.results.phrases import did_you_mean, full_day, listing, percentage, plural, quoted, row_ranges, span
from mrcli.season.season import Check, Season
from mrcli.season.ticket_strata import FisheryStratum, fishery_strata

HOURS_IN_A_DAY = 24
PARTLY_SEEN = 0.4
"""A sample whose share of the permits is this far above its share of the salmon missed some of their catch."""
STAND_INS = (999, 9999)
FEWEST_PARTIES = 3


def _total_among_areas(form: Form[Ticket], stratum: FisheryStratum) -> list[Finding]:
    rows = stratum.tickets
    if len(rows) < 2 or not all(row.stat_area for row in rows):
        return []
    labelled = [row for row in rows if says_total(row.stat_area)]
    row = sum_of_the_rest(rows, lambda row: [row.salmon]) or (labelled[0] if 0 < len(labelled) < len(rows) else None)
    if row is None:
        return []
    message = (
        f"{quoted(row.stat_area or '')} looks like a total of other areas, and would count their salmon twice. If it "
        "is the whole stratum, leave its Stat Area blank."
    )
    certain = row in labelled and 2 * row.salmon == stratum.salmon
    return [(error if certain else warning)("overlapping-strata", message, form.at(row, "stat_area"))]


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
        findings += _total_among_areas(form, stratum)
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


def _delivery(row: Delivery) -> tuple[object, ...] | None:
    return (row.date, row.fishery, row.permit, row.stat_area, row.species, row.salmon) if row.salmon else None


def _repeated_deliveries(form: Form[Delivery]) -> list[Finding]:
    pairs = {row.key: (first, row) for first, row in repeats(form.rows, _delivery)}
    return [
        warning(
            "repeated-row",
            f"This permit, day and {row.salmon:,} salmon are also on {form.cite(first)}, and both rows are counted. "
            "If they are one delivery, give it one row.",
            form.at(row, "salmon"),
        )
        for first, row in pairs.values()
    ]


def _doubtful_permits(form: Form[Delivery], stratum: FisheryStratum) -> list[Finding]:
    """One permit under two spellings, or several under one word. Either changes the sampling units."""
    findings = [
        warning(
            "missing-value",
            f"The deliveries of {quoted(row.permit)} are taken as one permit's. If they are not, give each a code.",
            form.at(row, "permit"),
        )
        for _, row in repeats(stratum.deliveries, lambda row: row.permit if says("no_permit", row.permit) else None)
    ]
    by_serial: defaultdict[str, list[Delivery]] = defaultdict(list)
    for permit, row in {row.permit: row for row in stratum.deliveries}.items():
        if serial := re.search(r"\d{5,}", permit):
            by_serial[serial[0]].append(row)
    for one, other in (pair for rows in by_serial.values() for pair in combinations(rows, 2)):
        short, long = sorted((re.sub(r"\W", "", row.permit.lower()) for row in (one, other)), key=len)
        if short in long:
            message = f"{quoted(other.permit)} is counted apart from {quoted(one.permit)}. Spell one permit one way."
            findings.append(warning("similar-name", message, form.at(other, "permit")))
    return findings


def check_deliveries(season: Season) -> list[Finding]:
    form, tickets, fishery = season.form(Delivery), season.form(Ticket), season.derive(fishery_strata)
    names = sorted({stratum.fishery for stratum in fishery.strata})
    findings = _blank_bycatch(form, fishery.unrecorded) + _repeated_deliveries(form)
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
        findings += _doubtful_permits(form, stratum)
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


def _trip(row: AnglerDay) -> tuple[object, ...] | None:
    """Each source may number its anglers afresh, so a number is one angler only with the same hours and catch."""
    if not row.angler:
        return None
    if not any(map(str.isdigit, row.angler)):
        return (row.date, row.angler)
    return (row.date, row.angler, row.effort, row.harvested, row.released) if row.harvested or row.released else None


def _a_row_each(parties: list[AnglerDay]) -> bool:
    """Whether each day's parties of two have their rows in twos, those of three in threes, and so on."""
    rows = Counter((row.date, row.species, row.anglers) for row in parties)
    return len(rows) >= FEWEST_PARTIES and all(count % size == 0 for (_, _, size), count in rows.items())


def _hours_are_totals(rows: list[AnglerDay]) -> bool:
    """Whether hours rise with a party's size more nearly in proportion than not at all, or outlast the day."""
    timed = [(row.anglers, row.hours) for row in rows if row.hours and row.party_hours is None]
    if any(anglers > 1 and hours > HOURS_IN_A_DAY >= hours / anglers for anglers, hours in timed):
        return True
    if len(timed) < 2 * FEWEST_PARTIES or len({anglers for anglers, _ in timed}) < 2:
        return False
    return linear_regression([log(anglers) for anglers, _ in timed], [log(hours) for _, hours in timed]).slope > 0.5


def _doubtful_parties(form: Form[AnglerDay]) -> list[Finding]:
    findings = [
        warning("missing-value", "A party of 0 is counted as one angler. Enter its size.", form.at(row, "party"))
        for row in form.rows
        if row.party == 0
    ]
    if not (parties := [row for row in form.rows if row.anglers > 1]):
        return findings
    if _a_row_each(parties):
        message = "Each party has as many rows as anglers. If a row is one angler's, effort is counted too often."
        offer = choices.ignoring("creel", [form.headings.get("party", "")], "Each row is one angler's")
        return [*findings, warning("doubtful-party", message, form.at(None, "party"), [offer])]
    if _hours_are_totals(form.rows):
        message = (
            "Larger parties have more hours, which are taken as each angler's. If they are totals, effort is too high."
        )
        label, heading = "They are each party's hours, added up", form.headings.get("hours", "")
        offer = choices.mapping("totals", label, "creel", "party_hours", heading)
        findings.append(warning("doubtful-party", message, form.at(None, "hours"), [offer]))
    return findings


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
    findings += _doubtful_parties(form)
    for first, row in repeats(form.rows, _trip):
        if first.source != row.source:
            message = (
                f"This angler and day are also on {form.cite(first)}, from another source. Both are counted. If they "
                "are one trip, keep one."
            )
            findings.append(warning("repeated-row", message, form.at(row, "angler")))
    total = sum_of_the_rest(
        form.rows, lambda row: [row.hours or row.party_hours, row.harvested, row.released], fewest=3
    )
    if total and (total.effort or total is form.rows[-1]):
        message = "This row is the sum of all the others, and is counted too. If it is a total, enter Total as Angler."
        findings.append(warning("repeated-row", message, form.at(total)))
    for row in form.rows:
        if (hours := (row.effort or 0) / row.anglers) > HOURS_IN_A_DAY:
            message = (
                f"{hours:g} hours is more than a day. It is used, so effort may be too high and catch rates too "
                "low. Give each angler's day its own row, or a party its size."
            )
            name = "hours" if row.party_hours is None else "party_hours"
            findings.append(warning("implausible-hours", message, form.at(row, name)))
        unreadable = not form.unreadable.isdisjoint({(row.key, "harvested"), (row.key, "released")})
        if row.harvested is None and row.released is None and not unreadable:
            message = "This angler's catch is blank, so the totals may be too low. Enter 0 if nothing was caught."
            findings.append(warning("missing-value", message, form.at(row)))
    return findings


def _household(row: Household) -> tuple[object, ...] | None:
    return (row.year, row.community, row.household.lstrip("0"), row.species) if row.household else None


def _doubtful_harvests(form: Form[Household], rows: list[Household]) -> list[Finding]:
    """Figures in one survey that may be no household's: its total, or a code for no answer."""
    findings = []
    total = sum_of_the_rest(rows, lambda row: [row.harvest])
    coded = any(row.household for row in rows)
    if total and not total.household and (coded or total is rows[-1]):
        message = (
            f"This harvest is the sum of the others in {total.community}, and is counted as a household's. If it is "
            "their total, exclude the row or enter Total as its Household."
        )
        findings.append(warning("repeated-row", message, form.at(total, "harvest")))
    largest = max((row.harvest or 0 for row in rows if row.harvest not in STAND_INS), default=0)
    for row in rows:
        if row.harvest in STAND_INS and row.harvest > 2 * largest:
            message = f"{row.harvest} is counted as fish. If it stands for no answer, leave the cell blank."
            findings.append(warning("doubtful-codes", message, form.at(row, "harvest")))
    return findings


def _pooled_years(form: Form[Household]) -> list[Finding]:
    """With no Year, a column of dates may show that the rows are of several surveys."""
    findings = []
    for heading in () if "year" in form.headings else form.unread:
        texts = {form.unread_cell(row, heading) for row in form.rows} - {""}
        if all(map(looks_like_date, texts)) and len(set(map(written_year, texts)) - {None}) > 1:
            message = "Its years were pooled. If they are of different surveys, give the form a Year column."
            findings.append(warning("similar-column", message, replace(form.at(), column=heading)))
    return findings


def check_households(season: Season) -> list[Finding]:
    form = season.form(Household)
    findings = [
        error("repeated-row", f"This household is also on {form.cite(first)}. Keep one.", form.at(row, "household"))
        for first, row in repeats(form.rows, _household)
    ]
    findings += _pooled_years(form)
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
        findings += _doubtful_harvests(form, rows)
        sizes = sorted({row.households for row in rows if row.households is not None})
        surveyed = max(*Counter(row.species for row in rows).values(), len({row.household for row in rows} - {None}))
        if len(sizes) != 1 or sizes[0] < surveyed:
            message = (
                f"{rows[0].community} has {plural(surveyed, 'surveyed household')}, and its size is given as "
                f"{listing(sizes) or 'nothing'}. Give one size, at least as large as the survey."
            )
            findings.append(error("bad-community-size", message, form.at(rows[0], "households")))
    return findings


CHECKS: list[Check] = [
    (("tickets",), check_tickets),
    (("tickets", "deliveries"), check_deliveries),
    (("creel",), check_creel),
    (("households",), check_households),
]
