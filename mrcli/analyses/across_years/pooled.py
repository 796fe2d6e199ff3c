"""Several years' samples as one, which is done only on purpose."""

from dataclasses import replace

from mrcli.analyses.shared.audit import admit, require_one_species
from mrcli.findings import Finding
from mrcli.forms.fish import Sample
from mrcli.forms.form import Form
from mrcli.ledger.ledger import ledger_of
from mrcli.results import Result
from mrcli.season.archive import year_ranges
from mrcli.season.distinct import distinct_samples
from mrcli.season.season import Season

_DESCRIBING = ("row", "key", "file", "sex", "age", "length", "length_type", "count", "species")


def pooled_samples(seasons: dict[int, Season]) -> Result:
    """Each year's distinct fish, with every fish weighing the same."""
    from mrcli.analyses.asl import asl

    first = next(iter(seasons.values()))
    name = "asl" if any(season.asl for season in seasons.values()) else "tagging"
    sampled = {year: season for year, season in seasons.items() if season.forms.get(name)} or seasons
    findings: list[Finding] = []
    rows: list[Sample] = []
    for season in sampled.values():
        findings += [
            found for found in admit(season, "Composition", [(name,)], (name, "ages")) if found.code != "rows-filtered"
        ]
        if season.species is None:
            require_one_species(season)
        fish = season.derive(distinct_samples)[0] if name == "asl" else ledger_of(season).first_samples
        rows += Sample.assemble({field: [getattr(row, field) for row in fish] for field in _DESCRIBING})
    form = Form(Sample, first.forms[name].file, rows)
    options = {key: value for key, value in first.options.items() if key != "year"}
    result = asl(replace(first, options=options, forms={"asl": form}, findings=[]))
    result.findings = list(dict.fromkeys([*findings, *result.findings]))
    result.summary.append(
        f"This pools the samples of {year_ranges(list(sampled))}. Every fish weighs the same, so a year counts by "
        "its sample and not by its run."
    )
    return result
