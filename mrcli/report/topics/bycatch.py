"""Bycatch in commercial fisheries."""

from collections.abc import Sequence

from mrcli.report.phrases import RANGE, during, estimate, limits, percent_of, series, tabulate, under, with_se
from mrcli.report.topic import Source, Topic
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import number, percent, percentage, sentence, span
from mrcli.results.tables import ALL, TENTHS, TERM, WHOLE, Column, Layout, Record

APPENDIX = "Fisheries"
_GEARS = ("set ", "drift ", "purse ", "beach ", "seine", "gill", "troll", "tender")
"""A fishery whose name starts so loses its capital in a sentence."""


def _jackknife(shrunk: bool) -> Equations:
    """With `shrunk`, the bias correction has the finite population correction too."""
    correction = r"(1 - \frac{v}{V})"
    return Equations(
        {
            "left-out ratio": r"r_i = \frac{B - b_i}{T - t_i}",
            "jackknife": rf"\hat{{r}} = \frac{{B}}{{T}} - {correction if shrunk else ''}"
            r"(v - 1)(\bar{r} - \frac{B}{T})",
            "bycatch": r"\hat{Y} = H \hat{r}",
            "bycatch variance": rf"\text{{var}}(\hat{{Y}}) = H^2 {correction} \frac{{v - 1}}{{v}}"
            r" \sum_i{(r_i - \bar{r})^2}",
        },
        {
            "b_i, t_i": "the bycatch and the salmon harvest of sampled permit i",
            "B, T": "their totals over the sampled permits",
            r"r_i, \bar{r}": "the ratio with permit i left out, and the mean of those ratios",
            "v, V": "the number of permits sampled, and the number that fished",
            r"\hat{r}": "the jackknife estimate of the ratio of bycatch to salmon",
            "H": "the salmon harvest on the fish tickets",
            r"\hat{Y}": "the estimated bycatch",
        },
    )


def _parts(rows: Sequence[Record]) -> dict[tuple[str, str], list[Record]]:
    """The strata and total of each fishery and disposition."""
    parts: dict[tuple[str, str], list[Record]] = {}
    for row in rows:
        if ALL not in (row["fishery"], row["disposition"]):
            parts.setdefault((row["fishery"], row["disposition"]), []).append(row)
    return parts


def _fishery(source: Source, total: Record) -> str:
    name, fish = total["fishery"], source.setting.fish
    in_text = name[0].lower() + name[1:] if name.lower().startswith(_GEARS) else name
    if total["estimate"] is None:
        return f"There were no samples from {in_text}."
    parts = [row for row in source.rows("bycatch", fishery=name, stratum=ALL) if row["disposition"] != ALL]
    seen = f"Samples from {in_text} covered {percentage(total['share_sampled'])} of the salmon harvest and included "
    seen += f"{number(total['observed']) if total['observed'] else 'no'} {fish}"
    if not total["estimate"]:
        return f"{seen}."
    amounts = series(f"{with_se(row['estimate'], row.get('se'))} {row['disposition']}" for row in parts)
    return f"{seen}, which gave {'an estimate' if len(parts) == 1 else 'estimates'} of {amounts}."


def _totals_layout(source: Source) -> Layout:
    totals = source.rows("bycatch", stratum=ALL)
    kinds = {row["fishery"]: len(source.rows("bycatch", stratum=ALL, fishery=row["fishery"])) for row in totals}
    rows = [
        {**row, "share": percent_of(row["share_sampled"]), "limits": limits(row.get("lower"), row.get("upper"))}
        | ({} if row["estimate"] is not None else {"estimate": row["status"]})
        for row in totals
        if kinds[row["fishery"]] > 2 or (row["disposition"] == ALL) == (row["fishery"] == ALL)
    ]
    columns = [Column("fishery", "Fishery"), Column("disposition", "Disposition", TERM)]
    columns += [Column("share", "Harvest sampled (%)", TENTHS), Column("observed", "Observed", WHOLE)]
    columns += [Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)]
    return tabulate([*columns, Column("limits", f"{percent(source.study.confidence)} CI", RANGE)], rows, stubs=2)


def _strata_layout(source: Source) -> Layout:
    rows: list[Record | str] = []
    for (fishery, disposition), own in _parts(source.rows("bycatch")).items():
        rows.append(f"{fishery}, {disposition}")
        for row in own:
            dates = "Total" if row["stratum"] == ALL else span(row["start"], row["end"])
            rows.append({**row, "dates": dates} | ({} if row["status"] == "sampled" else {"estimate": row["status"]}))
    salmon = [Column("salmon", "Harvested", WHOLE), Column("sampled_salmon", "Sampled", WHOLE)]
    caught = [Column("observed", "Observed", WHOLE), Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE)]
    columns = [Column("dates", "Stratum"), *under("Salmon", salmon), *under(sentence(source.setting.fish), caught)]
    unsampled = any(row["status"] == "not sampled" for row in source.rows("bycatch"))
    return tabulate(
        columns, rows, ["Estimated totals leave out the strata that were not sampled." if unsampled else None]
    )


def topic(source: Source) -> Topic:
    made, key = Topic("Commercial Bycatch", [source], APPENDIX, "commercial bycatch"), source.key
    fish, caption = source.setting.fish, source.setting.caption
    made.objectives.append(
        Objective(key("objective"), f"Estimate the bycatch of {fish} in commercial salmon fisheries.")
    )
    made.method(*source.section.result.methods)
    lead = "Within a fishery and stratum, bycatch and its variance were calculated as follows:"
    made.equations(lead, _jackknife(shrunk=source.study.bycatch_formula != "report"))

    *fisheries, total = source.rows("bycatch", disposition=ALL, stratum=ALL)
    when = during(row.get(end) for row in source.rows("bycatch") for end in ("start", "end"))
    headline = "No stratum was sampled, so bycatch could not be estimated."
    if total["estimate"] is not None:
        headline = f"The estimated commercial bycatch{when} was {estimate(total, fish, source.study.confidence)}."
    made.abstract.append(headline)
    left_out = None
    if total["estimate"] is not None and total["share_left_out"]:
        share = percentage(total["share_left_out"])
        text = f"This total left out the strata that were not sampled, which held {share} of the salmon harvest."
        left_out = Sentence(text, [key("strata")], [key("unsampled")])
        made.abstract.append(text)
    see = [key("totals"), key("figure"), *([] if left_out else [key("strata")])]
    made.result(Sentence(headline, see, [key("answer")]), left_out)
    made.result(*(_fishery(source, row) for row in fisheries))
    made.keywords.append("bycatch")
    made.show(key("totals"), caption(f"Estimated bycatch of {fish} in each commercial fishery"), _totals_layout(source))
    by_stratum = f"Estimated bycatch of {fish} by commercial fishery and time stratum"
    made.show(key("strata"), caption(by_stratum), _strata_layout(source))
    more = "Bars are 1 standard error each way. A fishery with no bycatch is not drawn."
    made.show(key("figure"), caption(by_stratum, more), source.chart("bycatch"))
    if areas := source.table("stat_areas"):
        layouts = {key(f"areas.{index}"): layout for index, layout in enumerate(areas.printed())}
        for name, layout in layouts.items():
            what, _, fishery = layout.title.partition(": ")
            made.append(name, source.setting.caption_from(f"{what} ({fishery})"), layout)
        made.result(Sentence("The estimates were apportioned among statistical areas by the fish seen.", list(layouts)))
    return made
