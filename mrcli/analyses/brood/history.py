"""A stock's spawners and its returns by age, from a brood table, a runs form, or years of weir and sample forms."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from mrcli.analyses.across_years import by_year
from mrcli.audit import admit
from mrcli.checks.runs import Entry, Stock, stocks_of
from mrcli.findings import NOWHERE, VALUE, Choice, DataError, Finding, Level, Place, error, warning
from mrcli.findings.choices import correction
from mrcli.forms.cells.ages import Age
from mrcli.forms.runs import RunYear
from mrcli.results.phrases import listing, number, percentage, plural, quoted_list
from mrcli.season.archive import year_ranges
from mrcli.season.season import Season
from mrcli.stats.broods import MINOR, usual_shares

PURPOSE = "A brood table"
FEW_AGED = 30
MAIN_AGE = 0.1
"""A year with no fish of an age that usually makes this share of the run was not observed."""


@dataclass
class Year:
    """One year's run. `ages` are in proportion to its fish, and what is None is not known."""

    spawners: float | None = None
    run: float | None = None
    ages: Mapping[Age, float] = field(default_factory=dict)
    entry: Entry | None = None


@dataclass
class History:
    """`returns` are by the year of the run and total age, and `last_year` is the latest run that was seen.

    `harvest` says whether the runs include any. `methods` and `notes` are those of a Result.
    """

    species: str | None
    site: str | None = None
    spawners: dict[int, float] = field(default_factory=dict)
    returns: dict[tuple[int, int], float] = field(default_factory=dict)
    unaged: dict[int, float] = field(default_factory=dict)
    """The runs whose size is known, but not their ages."""
    last_year: int = 0
    harvest: bool = True
    methods: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


# --- Total ages.


def _total_ages(ages: Mapping[Age, float], every_year: Mapping[Age, float]) -> dict[int, float]:
    """Age f.m is f + m + 1 years old.

    Fish whose freshwater age is unread are shared out like those of their sea age: that year's, or else every
    year's, or else like all fish.
    """
    totals = defaultdict[int, float](float)
    for age, fish in ages.items():
        if age.in_years or age.fresh.isdigit():
            totals[age.marine if age.in_years else int(age.fresh) + age.marine + 1] += fish
            continue
        read = [[(a, n) for a, n in own.items() if n and a.sea and a.fresh.isdigit()] for own in (ages, every_year)]
        alike = [[(a, n) for a, n in own if a.marine == age.marine] for own in read]
        if not (like := alike[0] or alike[1] or read[1]):
            message = f"No fish has a freshwater age, so those of age {age} cannot be placed in a brood year."
            raise DataError(error("no-ages", message))
        for other, n in like:
            totals[int(other.fresh) + age.marine + 1] += fish * n / math.fsum(n for _, n in like)
    return dict(totals)


def _pooled(years: Iterable[Mapping[Age, float]]) -> dict[Age, float]:
    pooled = defaultdict[Age, float](float)
    for ages in years:
        for age, fish in ages.items():
            pooled[age] += fish and fish / sum(ages.values())
    return pooled


def _about_ages(history: History, pooled: Mapping[Age, float]) -> None:
    def share(ages: Iterable[Age]) -> float:
        return sum(pooled[age] for age in ages) / (sum(pooled.values()) or 1)

    if not all(age.in_years for age in pooled):
        history.methods.append("A fish of European age f.m was f + m + 1 years old.")
    if unread := share(age for age in pooled if not age.fresh.isdigit()):
        told = "no freshwater age were shared among the freshwater ages of fish with the same years at sea."
        history.methods.append(f"Fish with {told}")
        history.notes.append(f"The {percentage(unread)} of fish with {told}")
    if repeats := share(age for age in pooled if age.history != "initial"):
        message = (
            f"Repeat spawners are {percentage(repeats)} of the runs, and count in their brood each time that they "
            "return. So return per spawner is higher than that of first-time spawners alone."
        )
        history.findings.append(warning("repeat-spawners", message))


def _place(stock: Stock | None) -> Place:
    return stock.form.at() if stock else NOWHERE


def _missing_years(history: History, years: Sequence[int], stock: Stock | None) -> None:
    if years:
        message = (
            f"There is no run for {year_ranges(list(years))}. Nothing was filled in, so the broods that returned "
            "then are incomplete, and the forecast does without them."
        )
        history.findings.append(warning("missing-year", message, _place(stock)))


def _few_aged(history: History, aged: Mapping[int, float]) -> None:
    if few := [f"{year} ({number(fish)})" for year, fish in aged.items() if 0 < fish < FEW_AGED]:
        message = f"Under {FEW_AGED} fish were aged in {listing(few)}, so those runs are split by age only roughly."
        history.findings.append(warning("no-ages", message, cause="few"))


# --- A finished brood table.


def _from_brood_table(history: History, stock: Stock, until: float) -> None:
    pooled = _pooled(entry.ages for entry in stock.entries)
    _about_ages(history, pooled)
    cells: dict[tuple[int, int], float] = {}
    for entry in stock.entries:
        scale = 1.0 if stock.unit == "fish" or not entry.sum else (entry.row.total or 0) / entry.sum
        cells |= {(entry.year + age, age): n * scale for age, n in _total_ages(entry.ages, pooled).items()}
        if entry.row.escapement is not None and entry.year <= until:
            history.spawners[entry.year] = entry.row.escapement
    # A spreadsheet's formulas show 0 for runs that have not come, or were never seen.
    seen, shares = {year for (year, _), fish in cells.items() if fish}, usual_shares(cells)
    unseen = {year for year, age in cells if year not in seen and (year > max(seen) or shares.get(age, 0) >= MAIN_AGE)}
    if unseen:
        history.notes.append(f"The zeros for the runs of {year_ranges(unseen)} are taken as not known.")
    history.returns = {(year, age): n for (year, age), n in cells.items() if year not in unseen and year <= until}
    history.last_year = max((year for year in seen if year <= until), default=0)
    between = range(min(seen), history.last_year + 1)
    _missing_years(history, [year for year in between if year not in seen and _expected(year, shares, seen)], stock)
    _blank_cells(history, stock, seen, pooled)
    broods = {entry.year for entry in stock.entries}
    absent = [year for year in range(min(broods), max(broods)) if year not in broods]
    if absent := [year for year in absent if _expected(year, shares, broods)]:
        message = f"There is no row for the brood of {year_ranges(absent)}. Nothing was filled in."
        history.findings.append(warning("missing-year", message, stock.at(None, stock.form.headings["brood_year"])))
    history.methods.append("Spawners and returns by age were taken from the stock's brood table.")


def _expected(year: int, ages: Iterable[int], years: Iterable[int]) -> bool:
    """A stock of pink salmon may run in odd years only, or in even ones."""
    return set(ages) != {2} or any((year - other) % 2 == 0 for other in years)


def _blank_cells(history: History, stock: Stock, seen: set[int], pooled: Mapping[Age, float]) -> None:
    """A blank in a run that was otherwise seen could be no fish, or no record. Only for a rare age is it taken as 0."""
    blanks, rare, last = [], [], False
    for heading, age in stock.headings.items():
        total, *others = _total_ages({age: 1.0}, pooled)
        usual = [entry.ages[age] for entry in stock.entries if age in entry.ages]
        share = sum(usual) / (len(usual) or 1) / statistics.median(e.sum for e in stock.entries if e.sum)
        for entry in stock.entries:
            year = entry.year + total
            if age in entry.ages or others or year not in seen or year > history.last_year:
                continue
            if share < MINOR:
                history.returns.setdefault((year, total), 0.0)
                rare.append(heading)
            else:
                blanks.append((entry.row, heading, year, total))
                last |= year == history.last_year
    for *_, year, total in blanks:
        history.returns.pop((year, total), None)
    if rare:
        history.notes.append(f"A blank under {quoted_list(dict.fromkeys(rare))}, where fish are rare, is read as 0.")
    if blanks:
        cells = [(row, heading, "0") for row, heading, *_ in blanks]
        headings = quoted_list(dict.fromkeys(heading for _, heading, _ in cells))
        message = (
            f"{plural(len(cells), 'cell is', 'cells are')} blank under {headings}, in runs whose other ages are "
            "given. A blank is read as not known, which leaves its brood incomplete. Enter 0 if no fish returned."
        )
        if last:
            message += f" If those of {history.last_year} are projections, give --year {history.last_year - 1}."
        zeros = stock.setting_cells("zero", "No fish of those ages returned", cells, "Blank for no fish")
        history.findings.append(warning("blank-return", message, stock.at(*cells[0][:2]), [zeros], "blanks"))


# --- Years of weir and sample forms.


def _has(season: Season, *forms: str) -> bool:
    parts = season.archive.parts if season.archive else {}
    return any(part.form.rows for form in forms for part in parts.get(form, ()))


def _aged_species(season: Season) -> Season:
    """A weir counts several species, of which one is usually aged."""
    parts = season.archive.parts.get("asl", ()) if season.archive else ()
    aged = dict.fromkeys(row.species for part in parts for row in part.form.rows if row.age)
    if season.species or len(aged) == 1:
        return season.with_settings(species=season.species or next(iter(aged)))
    if named := list(filter(None, aged)):
        message = f"The samples hold ages of {listing(named)}. Choose one with --species."
        raise DataError(error("species-needed", message, choices=_one_of("species", named)))
    return season


def _one_of(key: str, names: Iterable[str]) -> list[Choice]:
    return [Choice(name.lower().replace(" ", "-"), f"Analyse {name}", {key: name}) for name in names]


def _several_stocks(names: Sequence[str | None], place: Place) -> DataError:
    choices = [replace(own, change={"where": own.change}) for own in _one_of(place.column or "", filter(None, names))]
    message = (
        f"A brood table is of one stock, and these rows are of {quoted_list(name or '' for name in names)}. "
        "Choose one with --where."
    )
    return DataError(error("several-stocks", message, place, choices if place.column else []))


def _age_named(text: str) -> Age:
    fresh, _, sea = text.partition(".")
    return Age(fresh, sea) if sea else Age.of_years(int(fresh))


def _seasons_with(season: Season, *forms: str) -> set[int]:
    """Forms of one season each are all of the last, as with fish that were tagged in the fall before it."""
    archive = season.archive
    years = {year for form in forms for year in archive.years_of.get(form, ())} if archive else set()
    return years if not (archive and years) or archive.several else {archive.years[-1]}


def _whole_runs(season: Season) -> Season:
    """A brood is of every fish, so a cut-off day does not apply. Nor does a least length, unless fish were marked."""
    unset = dict.fromkeys(["as_of"] if _has(season, "tagging") else ["as_of", "min_length"])
    options = {key: value for key, value in season.options.items() if key not in unset}
    return replace(season, recorded=season.recorded.model_copy(update=unset), options=options)


def _from_seasons(history: History, season: Season, wanted: set[int]) -> dict[int, Year]:
    """Escapement is that of `weir`, or the estimate of spawners where fish were marked. Ages are those of `asl`."""
    years, season = defaultdict[int, Year](Year), _whole_runs(season)
    if which := ",".join(map(str, wanted & _seasons_with(season, "weir") - _seasons_with(season, "tagging"))):
        counts = by_year("weir", season, which)
        history.findings += counts.findings
        rows = [row for row in counts.table("seasons").rows if row["status"] == "done"]
        if len(sites := dict.fromkeys(row["site"] for row in rows)) > 1:
            heading = season.archive.parts["weir"][0].form.headings.get("site") if season.archive else None
            raise _several_stocks(list(sites), Place(column=heading, form="weir"))
        for row in rows:
            years[row["year"]] = Year(row["escapement"], row["escapement"] + (row["harvest"] or 0))
        history.harvest = any(row["harvest"] for row in rows)
        history.methods.append("Escapement was the passage at the weir less any harvest above it.")
    if not (which := ",".join(map(str, wanted & _seasons_with(season, "asl", "tagging")))):
        return dict(years)
    samples, aged = by_year("asl", season, which), {}
    history.findings += [found for found in samples.findings if found.code != "mixed-length-types"]
    for row in (row for row in samples.table("seasons").rows if row["status"] == "done"):
        year = years[row["year"]]
        year.ages = {_age_named(key[4:]): share for key, share in row.items() if key.startswith("age_") and share}
        aged[row["year"]] = row["aged"]
        if row["population"] == "spawners":
            year.spawners = year.run = row["abundance"]
            history.methods.append("Where fish were marked, escapement was the mark-recapture estimate of spawners.")
    _few_aged(history, aged)
    return dict(years)


# --- A run for each year.


def _from_runs_form(history: History, stock: Stock, season: Season, until: float) -> dict[int, Year]:
    """The form names the years. The weir and sample forms of a year fill what its row leaves blank."""
    entries = [entry for entry in stock.entries if entry.year <= until]
    wanting = {entry.year for entry in entries if entry.row.escapement is None or not entry.sum}
    seasons, years = _from_seasons(history, season, wanting), {}
    history.harvest = stock.has_harvest or (bool(seasons) and history.harvest)
    for entry in entries:
        own, spawners, run = seasons.get(entry.year, Year()), entry.row.escapement, entry.run
        if spawners is None and run is not None and entry.harvest is not None and run >= entry.harvest:
            spawners = run - entry.harvest
        elif spawners is None and (spawners := own.spawners) is not None and run is None:
            run = own.run if not stock.has_harvest else None if entry.harvest is None else spawners + entry.harvest
        if spawners is not None or run is not None or entry.sum:
            years[entry.year] = Year(spawners, run, entry.ages if entry.sum else own.ages, entry)
    if seasons:
        history.notes.append(
            f"The weir and sample forms fill what the runs form lacks for {year_ranges(set(seasons))}."
        )
    if stock.unit == "fish sampled":
        _few_aged(history, {entry.year: entry.sum for entry in entries})
    if stock.fisheries:
        history.notes.insert(0, f"Harvest is the sum of {quoted_list(stock.fisheries)}, with a blank as 0.")
    if any(entry.sum for entry in entries):
        blanks = any(entry.sum and len(entry.ages) < len(stock.headings) for entry in entries)
        history.notes.append(f"The ages on the runs form are read as {stock.unit}{', with a blank as 0' * blanks}.")
    return years


def _unknown_run(stock: Stock | None, when: int, year: Year) -> Finding:
    lacking = "escapement" if year.spawners is None else "harvest"
    message = f"{when} has no {lacking}, so its run is not known, and the broods that returned then are incomplete."
    if stock is None or year.entry is None:
        return warning("missing-year", message, cause=str(when))
    place, heading = stock.form.at(year.entry.row, lacking), stock.form.headings.get(lacking, lacking.capitalize())
    choices = [correction("value", f"Give the {lacking}", place, heading, "", VALUE, "Was blank", "a number of fish")]
    if lacking == "harvest" and not stock.fisheries:
        choices.append(correction("zero", "No fish were harvested", place, heading, "", "0", "Blank for no fish"))
    return warning("missing-year", message, place, [] if stock.fisheries else choices, cause=str(when))


def _split_by_age(history: History, years: Mapping[int, Year], stock: Stock | None) -> None:
    """Each run is shared among its ages. An age that a year's aged fish lack is 0."""
    if history.species == "pink" and not any(year.ages for year in years.values()):
        years = {when: replace(year, ages={Age.of_years(2): 1.0}) for when, year in years.items()}
        history.methods.append("Every pink salmon was taken to be two years old.")
    pooled = _pooled(year.ages for year in years.values())
    _about_ages(history, pooled)
    split = {when: _total_ages(year.ages, pooled) for when, year in years.items()}
    ages = {age for own in split.values() for age, fish in own.items() if fish}
    for when, year in sorted(years.items()):
        if year.spawners is not None:
            history.spawners[when] = year.spawners
        if year.run is None:
            history.findings.append(_unknown_run(stock, when, year))
        elif (aged := math.fsum(split[when].values())) or not year.run:
            history.returns |= {(when, age): year.run * split[when].get(age, 0) / (aged or 1) for age in ages}
        else:
            history.unaged[when] = year.run
    history.last_year = max(years, default=0)
    between = range(min(years, default=0), history.last_year)
    _missing_years(history, [when for when in between if when not in years and _expected(when, ages, years)], stock)
    if history.unaged and ages:
        message = (
            f"The run of {year_ranges(set(history.unaged))} has no ages, so its {number(sum(history.unaged.values()))} "
            "fish are in no brood, and the broods that returned then are incomplete. To use other years' ages, enter "
            "them on the runs form."
        )
        history.findings.append(warning("no-ages", message, _place(stock)))
    history.methods.insert(0, "Each year's run was its escapement plus any harvest, and was shared among its ages.")
    if history.harvest:
        history.methods.append("Harvested fish were taken to have the ages of the run as a whole.")
    else:
        history.notes.insert(0, "No harvest is given, so each run is its escapement alone, and returns are minimums.")
        history.methods.append("No harvest was included, so runs and returns are minimums.")


# --- Whichever of those the season has.


def _one_stock(season: Season) -> Stock:
    stocks = season.derive(stocks_of)
    if len({stock.species for stock in stocks}) != 1:
        held = dict.fromkeys(row.species for row in season.form(RunYear).rows if row.species)
        message = f"The runs form holds {listing(held)}. Choose one with --species."
        raise DataError(error("species-needed", message, season.form(RunYear).at(), _one_of("species", held)))
    if len(stocks) > 1:
        raise _several_stocks([stock.site for stock in stocks], stocks[0].form.at(None, "site"))
    return stocks[0]


def _seasons_unused(history: History, stock: Stock, held: set[int]) -> None:
    """A later season than the form's last would make the forecast a year out of date."""
    listed = {year for year, _ in history.returns} if stock.by_brood else {entry.year for entry in stock.entries}
    if others := held - listed:
        how = "add their fish to this table" if stock.by_brood else "give the year a row on this form, with its harvest"
        message = f"The weir and sample forms of {year_ranges(others)} are not used. To use them, {how}."
        level: Level = "warning" if max(others) > history.last_year else "note"
        history.findings.append(Finding(level, "missing-year", message, stock.form.at()))


def history_of(season: Season) -> History:
    """With `year` set, the history ends at that year's run."""
    until = season.study.year or math.inf
    on_form = bool(season.form(RunYear).rows) or not _has(season, "weir", "tagging")
    findings = admit(season, PURPOSE, [(RunYear.form,)] if on_form else [], (RunYear.form,))
    stock = _one_stock(season) if on_form else None
    if stock and stock.species and _has(season, "weir", "asl"):
        season = season.with_settings(species=stock.species)
    elif not (stock and all(entry.sum for entry in stock.entries)) and not (stock and stock.by_brood):
        season = _aged_species(season)
    history = History(stock.species if stock else season.species, stock.site if stock else None, findings=findings)
    held = _seasons_with(season, "weir", "asl", "tagging")
    used = {year for year in held if year <= until}
    if stock and stock.by_brood:
        if any(entry.sum for entry in stock.entries):
            _from_brood_table(history, stock, until)
    elif stock:
        _split_by_age(history, _from_runs_form(history, stock, season, until), stock)
    else:
        history.harvest = False
        _split_by_age(history, _from_seasons(history, season, used), None)
    if not any(history.returns.values()):
        message = (
            f"No year{f' up to {until}' * (until < math.inf)} has both a run and its ages. Give the runs form a column "
            "for each age, headed like Age 4 or Age 1.2, or give weir counts with aged samples."
        )
        raise DataError(*history.findings, error("no-ages", message, _place(stock)))
    if stock:
        _seasons_unused(history, stock, used)
    if until < math.inf and max([e.year for e in stock.entries] if stock else held) > until:
        history.notes.insert(0, f"Runs after {until} are left out, since that is the year asked for.")
    return history
