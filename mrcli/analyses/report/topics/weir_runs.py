"""The daily weir rows, gathered by species and site."""

from dataclasses import dataclass, replace

from mrcli.analyses.report.setting import common_name
from mrcli.analyses.report.topic import Source
from mrcli.results import ALL, Record


@dataclass(frozen=True)
class Run:
    """The daily rows of one species at one site."""

    species: str | None
    site: str | None
    days: list[Record]

    @property
    def fish(self) -> str:
        return common_name(self.species)

    @property
    def total(self) -> int:
        """The fish that were counted."""
        return int(self.days[-1]["cumulative"] or 0) - self.filled_in

    @property
    def filled_in(self) -> int:
        """The crew's own estimate for days on which it saw no fish."""
        return sum(day["count"] or 0 for day in self.days if day.get("estimated"))

    @property
    def unseen(self) -> float:
        """The fish estimated to have passed when no count was made."""
        return float(self.days[-1].get("cumulative_missed") or 0)

    @property
    def name(self) -> str:
        return self.fish + (f" at {self.site}" if self.site else "")

    @property
    def counted(self) -> list[Record]:
        return [day for day in self.days if day["count"] is not None]

    @property
    def missed(self) -> list[Record]:
        """The days with no count, between the first count and the last."""
        first, last = self.counted[0]["date"], self.counted[-1]["date"]
        return [day for day in self.days if day["count"] is None and first < day["date"] < last]


def _named(name: str | None) -> str | None:
    return None if name == ALL else name


def runs_in(source: Source) -> list[Run]:
    """The report's own species first, and then the others from most fish to fewest."""
    days: dict[tuple[str, str], list[Record]] = {}
    for row in source.rows("daily"):
        days.setdefault((row["species"], row["site"]), []).append(row)
    runs = [Run(_named(species), _named(site), own) for (species, site), own in days.items()]
    if len({run.site for run in runs}) == 1:
        runs = [replace(run, site=None) for run in runs]
    runs = [run for run in runs if run.counted]
    runs = [run for run in runs if run.total or run.filled_in or run.species == source.setting.species] or runs
    one_site = len({run.site for run in runs}) == 1
    return sorted(runs, key=lambda run: (run.species != source.setting.species, -run.total if one_site else 0))
