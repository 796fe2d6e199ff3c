"""The draft's tables and figures of composition."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mrcli.analyses.asl.tables import by_history
from mrcli.experiment.models import decision_of
from mrcli.ledger.ledger import ledger_of
from mrcli.report.phrases import FEWEST_FISH, RANGE, WITHHELD, limits, percent_of, tabulate, under
from mrcli.report.topic import Source, Topic
from mrcli.report.topics.handling import length_unit
from mrcli.results.phrases import SEX_NAMES, percent
from mrcli.results.tables import ALL, TENTHS, TERM, WHOLE, Column, Layout, Record

# --- Finding one population's classes among the tidy rows of composition.

_DIMENSIONS = ("sex", "age", "history", "marine_age")


@dataclass(frozen=True)
class Described:
    """`name` is for the text, and `full_name`, which always has the species, for captions."""

    source: Source
    population: str
    name: str
    full_name: str
    rows: list[Record]

    def key(self, name: str) -> str:
        return self.source.key(f"{self.population}.{name}")

    def split(self, *dimensions: str, stratum: str = ALL) -> list[Record]:
        """The classes that are told apart by these dimensions and no other."""
        return [
            row
            for row in self.rows
            if row["stratum"] == stratum and all((row[name] != ALL) == (name in dimensions) for name in _DIMENSIONS)
        ]

    def known(self, dimension: str) -> int:
        return sum(row["n"] for row in self.split(dimension))

    def same_as(self, other: "Described") -> bool:
        """Whether the two have the same sample, and the same shares and mean lengths as they are printed."""

        def printed(one: Described) -> list[tuple[float, ...]]:
            rows = [row for dimensions in ((), ("sex",), ("age",)) for row in one.split(*dimensions)]
            lengths = [round(mean_length(row)[0]) for row in one.split() if "mean_length" in row]
            return [(row["n"], round(row["proportion"], 3), *lengths) for row in rows]

        return printed(self) == printed(other)

    @property
    def everyone(self) -> Record:
        return self.split()[0]

    @property
    def modelled(self) -> bool:
        """Whether its fish were weighted by the covariate model."""
        spawners = self.population == "spawners"
        return spawners and decision_of(self.source.season).model == "covariate"

    @property
    def by_history(self) -> bool:
        return by_history(self.rows)

    @property
    def strata(self) -> list[str]:
        return list(dict.fromkeys(row["stratum"] for row in self.rows if row["stratum"] != ALL))


def described_in(source: Source, several_species: bool) -> list[Described]:
    setting, least = source.setting, source.study.min_length
    fish = setting.fish + (f" of {least:g} mm or more" if least else "")
    weirs = "weirs" if len({row["site"] for row in source.rows("strata")}) > 1 else "weir"
    names = {
        "spawners": (f"the {setting.population}", f"the {setting.population} of {fish}"),
        "weir": (f"the fish that passed the {weirs}", f"the {fish} that passed the {weirs}"),
    }
    described = []
    for population in dict.fromkeys(row["population"] for row in source.rows("composition")):
        name, full_name = names.get(population, ("the fish sampled", f"the {fish} sampled"))
        rows = source.rows("composition", population=population)
        if population == "spawners" and not ledger_of(source.season).total_recaptured:
            rows = [{key: value for key, value in row.items() if not key.startswith("abundance")} for row in rows]
        described.append(Described(source, population, full_name if several_species else name, full_name, rows))
    return described


def mean_length(row: Record) -> tuple[float, float | None]:
    """With its SE. The weighted mean is the population's, wherever the sample had weights."""
    if row.get("weighted_mean_length") is not None:
        return row["weighted_mean_length"], row.get("weighted_mean_length_se")
    return row["mean_length"], row.get("mean_length_se")


# --- The tables and figures of one population's composition.

_SEXES = {**SEX_NAMES, ALL: "All fish"}
_SAMPLED, _PERCENT, _PERCENT_SE = (
    Column("n", "n", WHOLE),
    Column("percent", "Percent", TENTHS),
    Column("se", "SE", TENTHS),
)
_MARGINS = "Totals include fish that were not aged or not sexed, so the parts may not add up to them."
_MOST_STRATA = 8


def unread_note(ages: Iterable[str]) -> list[str]:
    note = "A letter before the point marks a freshwater age that could not be read."
    return [note] if any(not age[0].isdigit() for age in ages) else []


def _shares(row: Record) -> Record:
    """A class's share and abundance as they are printed."""
    lower, upper = percent_of(row.get("proportion_lower")), percent_of(row.get("proportion_upper"))
    shown: dict[str, Any] = {"percent": percent_of(row["proportion"]), "se": percent_of(row["proportion_se"] or None)}
    shown |= {"abundance": row.get("abundance"), "abundance_se": row.get("abundance_se") or None}
    if 0 < (shown["se"] or 0) < 0.05:
        shown["se"] = "<0.1"
    figures = {**shown, "limits": limits(lower, upper, 1)}
    if row["n"] < FEWEST_FISH:
        return {"n": row["n"]} | {key: WITHHELD for key, value in figures.items() if value is not None}
    return {"n": row["n"], **figures}


def _lengths(row: Record) -> Record:
    if not row.get("measured"):
        return {}
    mean, se = mean_length(row)
    extent = limits(row["min_length"], row["max_length"]) if row["measured"] > 1 else None
    return {
        "n": row["measured"],
        "mean": mean,
        "se": se if row["measured"] >= FEWEST_FISH else WITHHELD,
        "range": extent,
    }


def _classes(one: Described, sex: str, by_history: bool, stratum: str = ALL) -> dict[str, Record]:
    """One sex's age classes and its total, by the name of each."""
    by_sex = () if sex == ALL else ("sex",)

    def split(*dimensions: str) -> list[Record]:
        return [row for row in one.split(*by_sex, *dimensions, stratum=stratum) if row["sex"] == sex and row["n"]]

    classes: dict[str, Record] = {}
    if by_history:
        for whole in split("history"):
            history = whole["history"].capitalize()
            parts = [row for row in split("history", "marine_age") if row["history"] == whole["history"]]
            classes |= {f"{history}, {row['marine_age']}": row for row in parts}
            if sum(row["history"] == whole["history"] for row in one.split("history", "marine_age")) > 1:
                classes[f"{history}, all"] = whole
    else:
        classes |= {row["age"]: row for row in split("age")}
    if totals := split():
        classes["Total"] = totals[0]
    return classes


def _stub(by_history: bool) -> Column:
    return Column("name", "Spawning history, marine age" if by_history else "Age")


def _composition(one: Described) -> Layout:
    rows: list[Record | str] = []
    aged, sexed = bool(one.known("age")), bool(one.known("sex"))
    for sex, heading in _SEXES.items():
        classes = _classes(one, sex, one.by_history)
        if classes and aged and sexed:
            rows.append(heading)
        rows += [{"name": name if aged else heading, **_shares(row)} for name, row in classes.items()]
    columns = [_stub(one.by_history) if aged else Column("name", "Sex"), Column("n", "Sampled", WHOLE)]
    unread = [] if one.by_history else unread_note(row["age"] for row in one.split("age"))
    interval = Column("limits", f"{percent(one.source.study.confidence)} CI", RANGE)
    columns += under("Percent of all fish", [Column("percent", "Estimate", TENTHS), _PERCENT_SE, interval])
    columns += under("Number of fish", [Column("abundance", "Estimate", WHOLE), Column("abundance_se", "SE", WHOLE)])
    return tabulate(columns, rows if aged or sexed else [], [_MARGINS if aged else None, *unread])


def _sexes_across(
    stub: Column, cells: dict[str, dict[str, Record]], each: Sequence[Column], notes: list[str]
) -> Layout:
    """`cells` has each sex's printed figures, by the name of each class."""
    names = dict.fromkeys(name for sex in (ALL, *SEX_NAMES) for name in cells[sex])
    rows = [
        {"name": name} | {f"{sex} {key}": value for sex in _SEXES for key, value in cells[sex].get(name, {}).items()}
        for name in names
    ]
    columns = [column for sex, heading in _SEXES.items() for column in under(heading, each, f"{sex} ")]
    return tabulate([stub, *columns], [row for row in rows if len(row) > 1], notes)


def _length_at_age(one: Described, by_history: bool) -> Layout:
    cells = {sex: {name: _lengths(row) for name, row in _classes(one, sex, by_history).items()} for sex in _SEXES}
    each = [_SAMPLED, Column("mean", "Mean", WHOLE), Column("se", "SE", WHOLE), Column("range", "Range", RANGE)]
    notes = [
        "The number measured is n.",
        *(["Totals include fish that were not aged or not sexed."] if one.known("age") else []),
    ]
    if one.everyone.get("weighted_mean_length") is not None:
        notes.append("Means are weighted by the numbers of fish that the samples stood for.")
    notes += [] if by_history else unread_note(row["age"] for row in one.split("age"))
    return _sexes_across(_stub(by_history) if one.known("age") else Column("name", ""), cells, each, notes)


def _length_classes(one: Described) -> Layout:
    rows = one.source.rows("length_classes", population=one.population, stratum=ALL)
    cells = {sex: {r["length_class"]: _shares(r) for r in rows if r["sex"] == sex and r["n"]} for sex in _SEXES}
    notes = ["The number measured is n.", *(["Percentages are of both sexes together."] if one.known("sex") else [])]
    return _sexes_across(Column("name", "Length (mm)"), cells, [_SAMPLED, _PERCENT, _PERCENT_SE], notes)


def _strata(one: Described) -> Layout:
    strata, counts = one.source.rows("strata"), ("count", "sampled", "sexed", "aged")
    totals = {key: sum(row[key] or 0 for row in strata) for key in (*counts, "missed")}
    rows = [*strata, {"stratum": "Total", **totals}]
    columns = [Column("stratum", "Stratum"), Column("count", "Count", WHOLE)]
    columns += [Column("missed", "Estimated unseen", WHOLE)] if totals["missed"] >= 0.5 else []
    return tabulate([*columns, *(Column(key, key.capitalize(), WHOLE) for key in counts[1:])], rows)


def _by_stratum(one: Described, strata: Sequence[str]) -> Layout:
    rows: list[Record | str] = []
    for stratum in strata:
        classes = {SEX_NAMES[row["sex"]]: row for row in one.split("sex", stratum=stratum)}
        if one.by_history:
            classes |= {f"{r['history'].capitalize()} spawners": r for r in one.split("history", stratum=stratum)}
        else:
            classes |= {f"Age {row['age']}": row for row in one.split("age", stratum=stratum)}
        if own := [{"name": name, **_shares(row)} for name, row in classes.items() if row["n"]]:
            rows += [SEX_NAMES.get(stratum, stratum), *own]
    columns = [Column("name", "Stratum and class"), Column("n", "Sampled", WHOLE), _PERCENT, _PERCENT_SE]
    return tabulate([*columns, Column("abundance", "Number of fish", WHOLE), Column("abundance_se", "SE", WHOLE)], rows)


def _precision(one: Described) -> Layout:
    judged = one.source.rows("objective", population=one.population)
    rows = [
        {
            **row,
            "achieved": percent_of(row["achieved"]),
            "name": "Whole run" if row["stratum"] == ALL else row["stratum"],
        }
        for row in judged
    ]
    columns = [Column("name", "Stratum"), Column("variable", "Variable", TERM)]
    columns += [Column("achieved", "Precision (± points)", TENTHS), Column("met", "Criterion met", TERM)]
    columns.append(Column("more_fish", "More fish needed", WHOLE))
    by_stratum = any(row["stratum"] != ALL for row in rows)
    return tabulate(columns, rows if by_stratum else [], ["Precision is that of the least precise class."], stubs=2)


def _add_strata(topic: Topic, one: Described) -> None:
    """Time strata are in the body if composition changed among them, and only in the workbook if they were pooled."""
    source, caption, strata = one.source, one.source.setting.caption, one.strata
    if one.population == "weir":
        tests, in_time = source.rows("tests"), [row["stratum"] for row in source.rows("strata")]
        sites = [stratum for stratum in strata if stratum not in in_time]
        strata = sites
        if any(row["estimator"] == "stratified" for row in tests):
            changed = any(row["p_value"] < source.study.alpha for row in tests)
            what = f"Passage of {source.setting.fish} at the weir and numbers sampled, by time stratum"
            topic.show(one.key("strata"), caption(what), _strata(one), changed and len(in_time) <= _MOST_STRATA)
            strata = sites if sites and len(in_time) > _MOST_STRATA else in_time
    by_stratum = caption(f"Composition of {one.full_name}, by stratum")
    topic.append(one.key("by_stratum"), by_stratum, _by_stratum(one, strata))


def _add_lengths(topic: Topic, one: Described, classes: str) -> None:
    source, caption, key, whose = one.source, one.source.setting.caption, one.key, one.full_name
    length = f"Length ({length_unit(source)})"
    by_class = caption(f"{length} of {whose}, by {classes}")
    if classes:
        topic.show(key("lengths"), by_class, _length_at_age(one, one.by_history), in_body=bool(one.known("age")))
    if one.by_history:
        topic.append(key("ages"), caption(f"{length} of {whose}, by scale age"), _length_at_age(one, False))
    topic.append(
        key("classes"), caption(f"Length composition ({length_unit(source)}) of {whose}"), _length_classes(one)
    )
    means = f"Mean {length.lower()} of {whose}, by {'marine ' if one.by_history else ''}{classes}"
    more = "Means are those of the samples, unweighted, with bars of 2 standard errors each way."
    topic.show(key("lengths.figure"), caption(means, more), source.chart(f"length_by_age_{one.population}"))


def add_to(topic: Topic, one: Described, repeats: bool) -> None:
    """A population that `repeats` the one before it adds only its numbers of fish, in an appendix."""
    source, caption, key, whose = one.source, one.source.setting.caption, one.key, one.full_name
    classes = " and ".join(name for name in ("age", "sex") if one.known(name))
    topic.show(key("composition"), caption(f"{classes} composition of {whose}"), _composition(one), not repeats)
    if repeats:
        topic.left_out.append(source.chart(f"length_by_age_{one.population}"))
    else:
        _add_lengths(topic, one, classes)
    _add_strata(topic, one)
    precision = f"Precision of the estimated composition of {whose}, against the criterion"
    topic.append(key("precision"), caption(precision), _precision(one))
    if one.population == "weir":
        weekly = f"Sex composition of the {source.setting.fish} sampled at the weir each week"
        more = "Numbers sexed are in parentheses. A week with fewer than 3 is not drawn."
        topic.show(key("sex.figure"), caption(weekly, more), source.chart("sex_by_week"))
