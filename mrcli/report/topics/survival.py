"""Survival of marked fish to the weir."""

from collections.abc import Sequence

from mrcli.report.additions import firm_survival
from mrcli.report.phrases import RANGE, WITHHELD, estimate, limits, series, tabulate, with_se
from mrcli.report.topic import Source, Topic
from mrcli.results.draft import Equations, Objective, Sentence
from mrcli.results.phrases import SEX_NAMES, number, percent, sentence
from mrcli.results.tables import ALL, HUNDREDTHS, WHOLE, Column, Layout, Record

_SURVIVAL = Equations(
    {
        "survival": r"\hat{S}_k = \frac{R_k}{M_k}",
        "survival variance": r"\text{var}(\hat{S}_k) = \frac{\hat{S}_k (1 - \hat{S}_k)}{M_k - 1}",
    },
    {
        r"\hat{S}_k": "the estimated survival of class k, or of all fish",
        "M_k": "the number of fish of that class that were marked",
        "R_k": "the number of those that were recaptured at the weir",
    },
)
_SHARED = "Where recaptures of unknown class were shared out, the sampling variance of each class's share was added."
_CAVEAT = (
    "These estimates would be biased low if any marked fish left before the weir was in place or passed it unseen."
)


def _shared_out(rows: Sequence[Record]) -> bool:
    return any(row["recaptured"] > row["recaptured_known"] for row in rows[1:])


def _rate(row: Record) -> str:
    """Where none or all survived there is no SE, and the counts say more."""
    if row["se"]:
        return with_se(row["survival"], row["se"], 2)
    return f"{number(row['survival'], 2)} ({number(row['recaptured'])} of {number(row['marked'])} fish)"


def _robust(row: Record, confidence: float) -> str | None:
    if row.get("robust_lower") is None:
        return None
    span = limits(row["robust_lower"], row["robust_upper"], 2)
    return f"The robust {percent(confidence)} interval, which allowed for selective marking, was {span}."


def _by_class(rows: Sequence[Record], names: Sequence[str], overall: Record) -> str | None:
    firm = [(row, name) for row, name in zip(rows, names, strict=True) if firm_survival(row, overall)]
    if not firm or len(rows) < 2:
        return None
    text = "Survival was " + series(f"{_rate(row)} for {name}" for row, name in firm)
    if few := [name for row, name in zip(rows, names, strict=True) if not firm_survival(row, overall)]:
        text += f"; too few recaptures were identified to give an estimate for {series(few, 'or')}"
    return f"{text}."


def _layout(source: Source, rows: Sequence[Record], stub: Column) -> Layout:
    shown: list[Record | str] = []
    overall, subdivided = source.rows("survival")[0], any(row[stub.key] != ALL for row in rows)
    for sex, heading in {**SEX_NAMES, ALL: "All fish"}.items():
        own = sorted((row for row in rows if row["sex"] == sex), key=lambda row: row[stub.key] == ALL)
        if own and subdivided and len(own) < len(rows):
            shown.append(heading)
        for row in own:
            name = heading if not subdivided else "Total" if row[stub.key] == ALL else sentence(row[stub.key])
            figures = {"survival": row["survival"], "se": row["se"], "limits": limits(row["lower"], row["upper"], 2)}
            shown.append(
                {**row, "name": name, **(figures if firm_survival(row, overall) else dict.fromkeys(figures, WITHHELD))}
            )
    columns = [Column("name", stub.label if subdivided else "Sex"), Column("marked", "Marked", WHOLE)]
    notes = ["Totals include fish that were not aged or not sexed."] if subdivided else []
    if _shared_out(source.rows("survival")):
        columns.append(Column("recaptured_known", "Identified recaptures", WHOLE))
        notes.append(
            "Recaptures that were not identified were shared among the classes, and are rounded to whole fish."
        )
    columns.append(
        Column("recaptured", "All recaptures" if _shared_out(source.rows("survival")) else "Recaptured", WHOLE)
    )
    columns += [Column("survival", "Survival", HUNDREDTHS), Column("se", "SE", HUNDREDTHS)]
    return tabulate([*columns, Column("limits", f"{percent(source.study.confidence)} CI", RANGE)], shown, notes)


def topic(source: Source) -> Topic:
    made, key, fish = Topic("Survival", [source], "Survival", "survival"), source.key, source.setting.fish
    rows = source.rows("survival")
    made.objectives.append(Objective(key("objective"), f"Estimate the survival of {fish} from marking to the weir."))
    made.method(*source.section.result.methods)
    made.equations("Survival and its variance were calculated as follows:", _SURVIVAL)
    made.method(_SHARED if _shared_out(rows) else None, "Confidence intervals were Wilson score intervals.")

    overall = rows[0]
    headline = f"Of {number(overall['marked'])} marked fish, {number(overall['recaptured'])} reached the weir"
    if firm_survival(overall, overall):
        headline += f", for an estimated survival of {estimate(overall, '', source.study.confidence, 'survival', 2)}."
    else:
        headline += "; these were too few to support an estimate of survival."
    sexes = [row for row in source.rows("survival", history=ALL, marine_age=ALL) if row["sex"] != ALL]
    histories = [row for row in source.rows("survival", sex=ALL, marine_age=ALL) if row["history"] != ALL]
    made.result(
        Sentence(headline, [key("classes"), key("figure"), key("ages")], [key("answer")]),
        _by_class(sexes, [SEX_NAMES[row["sex"]].lower() for row in sexes], overall),
        _by_class(histories, [f"{row['history']} spawners" for row in histories], overall),
        _robust(overall, source.study.confidence) if firm_survival(overall, overall) else None,
        _CAVEAT,
    )
    made.abstract.append(headline)
    made.keywords.append("survival")

    caption, what = source.setting.caption, f"Survival of marked {fish} to the weir"
    by_history = _layout(source, source.rows("survival", marine_age=ALL), Column("history", "Spawning history"))
    classes = " and ".join(name for name, own in (("sex", sexes), ("spawning history", histories)) if own)
    made.show(key("classes"), caption(f"{what}, by {classes}"), by_history if classes else None)
    by_age, age = source.rows("survival", history=ALL), "marine age" if histories else "age"
    if any(row["marine_age"] != ALL for row in by_age):
        made.append(
            key("ages"), caption(f"{what}, by {age}"), _layout(source, by_age, Column("marine_age", sentence(age)))
        )
    more = "Bars are 1 standard error each way. A class with too few fish for an estimate is not drawn."
    made.show(key("figure"), caption(what, more), source.chart("by_class"))
    return made
