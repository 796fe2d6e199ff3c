"""Finding one population's classes among the tidy rows of composition."""

from dataclasses import dataclass

from mrcli.analyses.asl.layouts import by_history
from mrcli.analyses.report.topic import Source
from mrcli.analyses.shared.experiment.choice import choose
from mrcli.ledger.ledger import ledger_of
from mrcli.results import ALL, Record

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
        return spawners and choose(self.source.season, comparisons=False).selected.covariates is not None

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
