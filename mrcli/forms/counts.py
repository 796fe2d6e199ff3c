"""The forms that count fish as they pass or spawn: weir reports, surveys, and the weir's logger."""

from dataclasses import dataclass

from mrcli.forms import cells
from mrcli.forms.base import Row, column


@dataclass(slots=True)
class WeirDay(Row):
    """A day at a weir, or part of one. The counts may have a column for each species, such as "Coho Samples"."""

    form = "weir"
    identity = ("date", "site", "species", "time")
    needs = (("date",), ("count",))
    per_species = ("count", "cumulative", "samples", "females", "harvest", "timed_count")

    date: cells.Day | None = column("Date", "The day counted.", "context")
    count: cells.Passage | None = column("Daily", "Fish counted one by one. Blank is a missing day, never zero.")
    cumulative: cells.Passage | None = column("Cum", "Running total; only checked against the daily counts.", "context")
    species: cells.Species | None = column("Species", "With a row for each species and day.", "context")
    site: cells.Label | None = column("Site", "Needed with several weirs.", "context")
    samples: cells.Count | None = column("Samples", "Fish sampled that day.")
    females: cells.Count | None = column("Females", "Females among the samples.")
    harvest: cells.Count | None = column("Harvest Above Weir", "Fish that anglers took upstream.")
    timed_count: cells.Passage | None = column(
        "Timed Count", "Fish seen in timed counts, before expansion; not in Daily."
    )
    stage: cells.Signed | None = column("Stage", "Water level.")
    temp_am: cells.Temperature | None = column("Water Temp AM", "Morning water temperature.")
    temp_pm: cells.Temperature | None = column("Water Temp PM", "Evening water temperature.")
    clarity: cells.Label | None = column("Clarity", "As the crew judged it.")
    boats: cells.Count | None = column("Boats", "Boats over the weir.")
    hours_missed: cells.Amount | None = column("Hours Missed", "Hours when fish could pass uncounted.")
    comments: cells.Text | None = column("Comments", "Shown in the worksheet.", "flag")
    rafts: cells.Count | None = column("Rafts", "Rafts over the weir.")
    canoes: cells.Count | None = column("Canoes", "Canoes over the weir.")
    estimated: cells.Estimated | None = column(
        "Estimated", "Y, or a word such as Estimate, where the day's figure was filled in.", "context"
    )
    time: cells.Label | None = column("Time", "When the count began, if a day has several.", "context")
    minutes: cells.Amount | None = column("Minutes Counted", "How long it lasted, if part of an hour.", "context")
    shift: cells.Label | None = column("Shift", "Where a day's hourly counts are made in shifts.", "context")
    going: cells.Way | None = column("Fish Going", "Up or down, on a row for each fish.", "context")


@dataclass(slots=True)
class Survey(Row):
    """A count of one reach on foot, by boat or from the air."""

    form = "surveys"
    identity = ("date", "reach", "species")

    date: cells.Day | None = column("Date", "Day of the survey.", "context")
    reach: cells.Label | None = column("Reach", "The stretch counted, if not all.", "context")
    count: cells.Count = column("Count", "Fish seen.", required=True)
    peak: cells.YesNo | None = column(
        "Peak", "Y on the counts that make the peak; by default, each reach's highest.", "context"
    )
    species: cells.Species | None = column("Species", "Needed only when several were counted.", "context")


@dataclass(slots=True)
class LoggerReading(Row):
    """One reading exported from a water temperature logger."""

    form = "temperatures"
    identity = ("date", "temperature")

    date: cells.Day = column("Date Time", "When it was read.", "context", required=True)
    temperature: cells.Temperature | None = column("Temp (°C)", "Celsius, or Fahrenheit when the heading says F.")

    needs = (("temperature",),)
