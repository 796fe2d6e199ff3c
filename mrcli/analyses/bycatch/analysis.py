"""Bycatch in commercial fisheries, from sampled deliveries and fish tickets."""

from mrcli.analyses.bycatch import wording
from mrcli.analyses.bycatch.estimates import estimate_bycatch
from mrcli.analyses.bycatch.tables import area_table, bycatch_chart, bycatch_table
from mrcli.analyses.shared.audit import admit
from mrcli.findings import DataError, error
from mrcli.prose import listing
from mrcli.results import Result
from mrcli.season.season import Season
from mrcli.season.ticket_strata import fishery_strata


def bycatch(season: Season) -> Result:
    findings = admit(season, "Bycatch", [("deliveries",), ("tickets",)], ("deliveries", "tickets"))
    fisheries, study = season.derive(fishery_strata), season.study
    if fisheries.named and (study.species not in fisheries.named if study.species else len(fisheries.named) > 1):
        raise DataError(
            error("species-needed", f"The deliveries hold {listing(fisheries.named)}. Choose one with --species.")
        )
    species = fisheries.species or "fish"
    found = estimate_bycatch(fisheries.strata, study)
    return Result(
        "bycatch",
        season.name,
        tables=[
            bycatch_table(found.rows, species, study.confidence),
            *area_table(fisheries.strata, found.rows, species),
        ],
        summary=wording.summary(found.rows, species, study.confidence),
        methods=[wording.method(species, study)],
        notes=wording.notes(found),
        findings=findings + wording.doubts(season, found),
        charts=bycatch_chart(found.rows, species),
    )
