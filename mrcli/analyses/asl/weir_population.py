"""The fish that passed the weir, in time strata at each site."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from mrcli.analyses.asl.population import Design, Population, Stratum, Trait, period_label, tally
from mrcli.findings import DataError, error, warning
from mrcli.forms.fish import Sample
from mrcli.prose import day, listing, p_value, plural
from mrcli.results import ALL
from mrcli.season.distinct import distinct_samples
from mrcli.season.periods import ONE_DAY, Periods, equal_parts
from mrcli.season.season import Season
from mrcli.season.study import Study
from mrcli.stats.composition import proportion
from mrcli.stats.contingency import TableTest, added, g_test

MOST_UNSAMPLED = 0.1


def _periods(counts: Counter[dt.date], study: Study) -> tuple[Periods, str]:
    for date in study.strata_ends or ([study.period_start] if study.period_days and study.period_start else []):
        if not min(counts) - 60 * ONE_DAY <= date <= max(counts) + 60 * ONE_DAY:
            message = f"The stratum date {date} is outside the weir's season ({min(counts)} to {max(counts)})."
            raise DataError(error("bad-stratum", message))
    if study.strata_ends:
        return Periods.ending(study.strata_ends, counts), "on the given dates"
    if study.period_days:
        start = study.period_start or min((date for date in counts if counts[date]), default=min(counts))
        number = study.periods or (max(counts) - start).days // study.period_days + 1
        ends = [start + (n * study.period_days - 1) * ONE_DAY for n in range(1, number)]
        return Periods.ending(ends, counts), f"in periods of {study.period_days} days from {day(start)}"
    return equal_parts(counts, study.strata), f"as {plural(study.strata, 'equal part')} of the run"


def _site_strata(season: Season, site: str | None, named: bool, samples: Sequence[Sample]) -> tuple[list[Stratum], str]:
    """Counts with no date are spread over the strata like the rest."""
    days = [row for row in season.days if not named or row.site == site]
    total = sum(season.passage(row) or 0 for row in days)
    counts: Counter[dt.date] = Counter()
    for row in days:
        if row.date and (fish := season.passage(row)) is not None:
            counts[row.date] += fish
    if not counts.total() or not any(row.date for row in samples):
        return [Stratum(site or ALL, total, tally(samples), site)], "as one stratum, for want of dates"
    periods, how = _periods(counts, season.study)
    passed: Counter[int] = Counter()
    for date, fish in counts.items():
        passed[periods.index(date)] += fish
    held: list[list[Sample]] = [[] for _ in periods.bounds]
    for sample in samples:
        if sample.date:
            held[periods.index(sample.date)].append(sample)
    scale = total / counts.total()
    return [
        Stratum(period_label(site, dates), passed[index] * scale, tally(held[index]), site, dates)
        for index, dates in enumerate(periods.bounds)
    ], how


def _usable_samples(design: Design) -> list[int]:
    """Each stratum's samples of whichever of sex and age is scarcer, leaving aside one that is scarce throughout."""
    known = [[stratum.known(name) for stratum in design.strata] for name in ("sex", "age")]
    common = [counts for counts in known if sum(counts) >= 2 * len(counts)]
    fewest = [min(counts) for counts in zip(*common, strict=True)] or [s.fish.total() for s in design.strata]
    return [n if stratum.total else 0 for n, stratum in zip(fewest, design.strata, strict=True)]


def _g_test(design: Design, class_of: Callable[[Trait], object]) -> TableTest | None:
    """Classes against time strata, added over sites."""
    tests = []
    for site in dict.fromkeys(stratum.site for stratum in design.strata):
        rows = []
        for stratum in (stratum for stratum in design.strata if stratum.site == site):
            rows.append(Counter[object]())
            for trait, fish in stratum.fish.items():
                rows[-1][class_of(trait)] += fish
        classes = sorted({name for row in rows for name in row if name is not None}, key=str)
        if classes and (test := g_test([[row[name] for name in classes] for row in rows])):
            tests.append(test)
    return added(tests) if tests else None


def _choose_estimator(population: Population, study: Study) -> None:
    ages = {trait.age for trait in population.everyone.fish if trait.age}
    # Unreadable freshwater ages would split one real class in two, so steelhead are tested by their sea years.
    by_sea = any("s" in age.sea or not age.fresh.isdigit() for age in ages)
    tests = {
        "age": _g_test(population.design, lambda t: t.age and ((t.age.history, t.age.marine) if by_sea else t.age)),
        "sex": _g_test(population.design, lambda trait: trait.sex),
    }
    stratified = {"length"} if study.estimator == "stratified" else set()
    for variable, test in tests.items():
        changed = test is not None and test.p_value < study.alpha
        if study.estimator == "stratified" or (study.estimator == "auto" and changed):
            stratified |= {variable, "length"}
        if test:
            estimator = "stratified" if variable in stratified else "pooled"
            population.tests.append({"variable": variable, **asdict(test), "estimator": estimator})
            finding = f"{'changed' if changed else 'did not detectably change'} over the run ({p_value(test.p_value)})"
            link = "so" if study.estimator == "auto" else "and by the analyst's choice"
            population.notes.append(f"At the weir, {variable} composition {finding}, {link} it is {estimator}.")
    population.stratified = frozenset(stratified)
    if population.tests and study.estimator == "auto":
        population.methods.append("A G-test for each of age and sex chose between pooled and stratified estimates.")


def _limited(design: Design, least: float) -> Design:
    """Keep the fish of a minimum length. Each stratum's total is then an estimate."""
    design = design.joined([stratum.known("length") for stratum in design.strata])
    strata, variances = [], []
    for stratum in design.strata:
        kept = Counter({trait: n for trait, n in stratum.fish.items() if (trait.length or 0) >= least})
        share = proportion(kept.total(), stratum.known("length") or 1, stratum.total)
        strata.append(replace(stratum, total=stratum.total * share.value, fish=kept))
        variances.append(stratum.total**2 * (share.variance or 0.0))
    return Design.independent(strata, variances)


def weir_passage(season: Season) -> Population:
    """The weir's samples, expanded by its counts."""
    study, samples = season.study, season.derive(distinct_samples)[0]
    totals: Counter[str | None] = Counter()
    for row in season.days:
        totals[row.site] += season.passage(row) or 0
    if not totals.total():
        raise DataError(error("impossible-counts", "The weir counted no fish, so there is nothing to expand to."))
    findings, sites = ([], [site for site in totals if totals[site] and any(row.site == site for row in samples)])
    named = len(totals) > 1 and bool(sites)
    if len(totals) > 1 and (bare := [str(site) for site in +totals if site not in sites]):
        message = (
            f"No sample is from {listing(bare)}, whose fish are assumed to be like those sampled. "
            "If that is not so, fill in Site on the sample form."
        )
        findings.append(warning("unsampled", message, season.asl.at()))
    strata, how = [], ""
    for site in sites if named else [None]:
        own, how = _site_strata(season, site, named, [row for row in samples if not named or row.site == site])
        strata += own
    scale = totals.total() / sum(stratum.total for stratum in strata)
    design = Design.independent([replace(s, total=s.total * scale) for s in strata], [0.0] * len(strata))
    if left_out := sum(row.fish for row in samples) - sum(stratum.fish.total() for stratum in strata):
        message = (
            f"{plural(left_out, 'sampled fish', 'sampled fish')} with no date or no counted site cannot be placed in "
            "a stratum, and are left out."
        )
        findings.append(warning("unsampled", message, season.asl.at()))
    if study.min_length:
        design = _limited(design, study.min_length)
    joined = design.joined(_usable_samples(design))
    population = Population("weir", "the fish passing the weir", joined, counted=True, findings=findings)
    population.notes.append(f"Time strata at the weir were set {how}" + ", at each site." * named + "." * (not named))
    if lost := [s.label for s in design.strata if s.label not in {kept.label for kept in joined.strata}]:
        population.notes.append(
            f"A stratum with fewer than two samples, or no fish, joins its neighbour: this affected {listing(lost)}."
        )
    unseen = sum(stratum.total for stratum in design.strata if not stratum.fish) / (design.totals.sum() or 1)
    if unseen > MOST_UNSAMPLED:
        message = (
            f"{unseen:.0%} of the fish passed in strata with no samples. They are assumed to be like their neighbours, "
            "and the SEs do not allow for that being wrong."
        )
        population.findings.append(warning("unsampled", message, season.asl.at()))
    population.methods.append(
        f"The composition of weir passage was estimated from the samples in time strata set {how}, and multiplied "
        f"by the counts{', with a finite population correction' * study.fpc} (Hayes 2013)."
        + " Sites were weighted by their counts."
        * named
    )
    _choose_estimator(population, study)
    return population
