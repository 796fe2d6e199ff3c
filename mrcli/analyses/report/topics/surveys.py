"""Peak survey counts against the weir's."""

from mrcli.analyses.report.layouts import percent_of, tabulate
from mrcli.analyses.report.phrases import series
from mrcli.analyses.report.setting import common_name
from mrcli.analyses.report.topic import Source, Topic
from mrcli.draft import Objective, Sentence
from mrcli.prose import number, percentage
from mrcli.results import ALL, DATE, HUNDREDTHS, TENTHS, WHOLE, Column, Layout, Record


def _sentences(years: list[Record], mean: Record, fish: str) -> list[str]:
    latest = years[-1]
    text = f"The peak survey count in {latest['year']} was {number(latest['survey'])} {fish}"
    if latest["share"] is not None:
        text += f", or {percentage(latest['share'])} of the escapement{'' if latest['whole'] else ' that was counted'}"
    if not mean:
        return [f"{text}."]
    share = f"{percentage(mean['share'])} (SD = {percentage(mean['share_sd'])})"
    factor = ""
    if mean.get("factor") is not None:
        factor = (
            f", and the mean expansion factor was {number(mean['factor'], 2)} (SD = {number(mean['factor_sd'], 2)})"
        )
    return [f"{text}.", f"Over {mean['years']} years, surveys counted a mean of {share} of the escapement{factor}."]


def _layout(years: list[Record], mean: Record) -> Layout:
    rows: list[Record] = [{**row, "share": percent_of(row["share"]), "missed": row["missed"] or None} for row in years]
    for name, ending in (("Mean", ""), ("SD", "_sd")) if mean else ():
        rows.append({"year": name, "share": percent_of(mean[f"share{ending}"]), "factor": mean.get(f"factor{ending}")})
    columns = [Column("year", "Year"), Column("date", "Survey date", DATE), Column("survey", "Survey count", WHOLE)]
    columns += [Column("weir_count", "Weir count", WHOLE), Column("missed", "Passed unseen", WHOLE)]
    columns += [Column("escapement", "Escapement", WHOLE), Column("share", "Percent surveyed", TENTHS)]
    partial = series(str(row["year"]) for row in years if not row["whole"])
    fewer = series(str(row["year"]) for row in years if row["reaches"] < max(own["reaches"] for own in years))
    notes = [
        f"The weir did not count the whole run in {partial}, which is left out of the means." if partial else None,
        f"Fewer reaches were surveyed in {fewer}." if fewer else None,
    ]
    return tabulate([*columns, Column("factor", "Expansion factor", HUNDREDTHS)], rows if len(years) > 1 else [], notes)


def add_to(topic: Topic, source: Source) -> None:
    every_species = dict.fromkeys(row["species"] for row in source.rows("survey"))
    if every_species:
        topic.objectives.append(Objective(source.key("surveyed"), "Compare the peak survey count with the escapement."))
    for species in every_species:
        years = [row for row in source.rows("survey", species=species) if row["year"] != ALL]
        mean, key = source.row("survey", species=species, year=ALL), source.key(f"survey.{species}")
        fish = common_name(None if species == ALL else species)
        first, *rest = _sentences(years, mean, fish)
        topic.result(Sentence(first, [key], [source.key("expansion")]), *rest)
        topic.abstract.append(first)
        what = f"Peak survey counts of {fish} compared with the escapement past the weir"
        topic.show(key, source.setting.over(years).caption(what), _layout(years, mean))
