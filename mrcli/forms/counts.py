"""The forms that count fish as they pass or spawn: weir reports, surveys, and the weir's logger."""

from mrcli.forms import cells
from mrcli.forms.base import Row, column
from mrcli.forms.fish import COMMENTS

_WATER = "Water Temperature|Water Temp|Temperature|Temp"


def _at(*hours: str) -> str:
    return "|".join(f"{name} {hour}|{hour} {name}" for name in _WATER.split("|") for hour in hours)


class WeirDay(Row):
    """A day at a weir. The counts may have a column for each species, such as "Coho Samples"."""

    form = "weir"
    needs = (("date",), ("count",))
    per_species = ("count", "cumulative", "samples", "females", "harvest", "timed_count")

    date: cells.Day | None = column("Date", "Count Date|Sample Date|Day", "The day counted.", "context")
    count: cells.Passage | None = column(
        "Daily",
        "Daily Count|Count Daily|Passage|Daily Passage|Count|Weir Count|Fish Count|Number|Daily Total",
        "Fish counted one by one. Blank is a missing day, never zero.",
    )
    cumulative: cells.Passage | None = column(
        "Cum",
        "Cumulative|Count Cumulative|Count To Date|Total To Date|Cum Count|Count Cum|Cumulative Count|"
        "Cumulative Passage|Cumulative Total|Cum Total",
        "Running total; only checked against the daily counts.",
        "context",
    )
    species: cells.Species | None = column("Species", "", "With a row for each species and day.", "context")
    site: cells.Label | None = column("Site", "Weir|Location", "Needed with several weirs.", "context")
    samples: cells.Count | None = column(
        "Samples", "Sampled|Number Sampled|Daily Sampled|ASL Samples|Samples Taken", "Fish sampled that day."
    )
    females: cells.Count | None = column("Females", "Female|Females Sampled", "Females among the samples.")
    harvest: cells.Count | None = column(
        "Harvest Above Weir",
        "Harvest|Harvest Above The Weir|Harvested Above Weir|Harvest Above|Upstream Harvest|Daily Harvest",
        "Fish that anglers took upstream.",
    )
    timed_count: cells.Passage | None = column(
        "Timed Count", "Timed|Minute Count", "Fish seen in timed counts, before expansion; not in Daily."
    )
    stage: cells.Signed | None = column("Stage", "Water Stage|Water Level|Gauge|Gage Height", "Water level.")
    temp_am: cells.Temperature | None = column(
        "Water Temp AM", f"{_at('AM', '0900', 'Morning')}|{_WATER}", "Morning water temperature."
    )
    temp_pm: cells.Temperature | None = column(
        "Water Temp PM", _at("PM", "1800", "Evening"), "Evening water temperature."
    )
    clarity: cells.Label | None = column("Clarity", "Water Clarity|Visibility", "As the crew judged it.")
    boats: cells.Count | None = column("Boats", "Boat Count|Number Of Boats", "Boats over the weir.")
    hours_missed: cells.Amount | None = column(
        "Hours Missed", "Missed Hours|Hours Out|Hours Down", "Hours when fish could pass uncounted."
    )
    comments: cells.Text | None = column("Comments", COMMENTS, "Shown in the worksheet.", "flag")
    rafts: cells.Count | None = column("Rafts", "", "Rafts over the weir.")
    canoes: cells.Count | None = column("Canoes", "", "Canoes over the weir.")
    estimated: cells.Estimated | None = column(
        "Estimated",
        "Type|Count Type",
        "Y, or a word such as Estimate, where the day's figure was filled in.",
        "context",
    )


class Survey(Row):
    """A count of one reach on foot, by boat or from the air."""

    form = "surveys"

    date: cells.Day | None = column("Date", "Survey Date", "Day of the survey.", "context")
    reach: cells.Label | None = column("Reach", "Section|Stream", "The stretch counted, if not all.", "context")
    count: cells.Count = column(
        "Count", "Fish Counted|Number|Live|Survey Count|Aerial Count", "Fish seen.", required=True
    )
    peak: cells.YesNo | None = column(
        "Peak", "", "Y on the counts that make the peak; by default, each reach's highest.", "context"
    )
    species: cells.Species | None = column("Species", "", "Needed only when several were counted.", "context")


class LoggerReading(Row):
    """One reading exported from a water temperature logger."""

    form = "temperatures"

    date: cells.Day = column("Date Time", "Timestamp|Date|Time", "When it was read.", "context", required=True)
    temperature: cells.Temperature | None = column(
        "Temp (°C)", _WATER, "Celsius, or Fahrenheit when the heading says F."
    )

    needs = (("temperature",),)
