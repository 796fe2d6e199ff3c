"""In-river harvest: the creel's totals, and community harvest from surveyed households."""

from mrcli.analyses.harvest import wording
from mrcli.analyses.harvest.estimates import add_up_creel, expand_households, one_for_each
from mrcli.analyses.harvest.species import households_of_one_species
from mrcli.analyses.harvest.tables import creel_table, households_table
from mrcli.analyses.shared.audit import admit
from mrcli.findings import DataError, error
from mrcli.forms.fisheries import AnglerDay, Household
from mrcli.results import Result
from mrcli.season.season import Season


def harvest(season: Season) -> Result:
    findings = admit(season, "Harvest", [("creel", "households")], ("creel", "households"))
    result = Result("harvest", season.name, findings=findings)
    interviews = season.form(AnglerDay).rows
    if interviews and season.options.get("species") and not (interviews := season.ours(interviews)):
        raise DataError(error("species-needed", f"The creel form holds no {season.species}."))
    if interviews:
        creel = add_up_creel(interviews, season.recorded.species)
        result.tables.append(creel_table(creel))
        result.summary.append(wording.creel_summary(creel))
        result.methods.append(wording.CREEL_METHOD)
        result.notes += wording.creel_notes(creel)
        result.findings += wording.creel_doubts(creel, season.form(AnglerDay).at())
    if season.form(Household).rows:
        households, about_species = households_of_one_species(season)
        result.findings += about_species
        confidence = season.study.confidence
        communities = expand_households(households, confidence)
        result.tables.append(households_table(communities, confidence))
        result.summary += wording.household_summary(one_for_each(communities, season.study.year), confidence)
        result.methods.append(wording.HOUSEHOLD_METHOD)
        result.findings += wording.household_doubts(communities, season.form(Household).at())
    return result
