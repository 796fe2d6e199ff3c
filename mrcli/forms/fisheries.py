"""The fishing-mortality forms: commercial samples and fish tickets, creel interviews and households."""

from mrcli.forms import cells
from mrcli.forms.base import Row, column

_AREA = "Statistical Area|Area"
_SALMON = "Salmon Harvest|Total Salmon|Number Of Salmon"


class Delivery(Row):
    """A catch calendar entry or a sampled delivery."""

    form = "deliveries"
    needs = (("retained", "released"),)

    date: cells.Day = column("Date", "Delivery Date|Landing Date", "Day of the catch.", required=True)
    fishery: cells.Label = column("Fishery", "", "As on the tickets form.", "context", required=True)
    permit: cells.Label = column("Permit", "Permit Number|Vessel", "The sampling unit.", required=True)
    stat_area: cells.Label | None = column("Stat Area", _AREA, "Statistical area.", "context")
    salmon: cells.Count = column("Salmon", _SALMON, "Target fish in the entry.", required=True)
    retained: cells.Count | None = column("Retained", "Kept|Bycatch Retained", "Bycatch kept or sold.")
    released: cells.Count | None = column("Released", "Bycatch Released", "Bycatch let go.")

    per_species = ("retained", "released")
    species: cells.Species | None = column("Species", "Bycatch Species", "The bycatch species.", "context")


class Ticket(Row):
    """Fish ticket totals for a fishery in one time stratum, or in one statistical area of it."""

    form = "tickets"

    fishery: cells.Label = column("Fishery", "", "Its name.", "context", required=True)
    start: cells.Day = column("Start Date", "Start|From", "First day of the stratum.", required=True)
    end: cells.Day = column("End Date", "End|To", "Last day of the stratum.", required=True)
    salmon: cells.Count = column("Salmon", _SALMON, "Target fish landed by all permits.", required=True)
    permits: cells.Count | None = column(
        "Permits", "Number Of Permits|Vessels", "Permits that fished; gives the finite population correction."
    )
    stat_area: cells.Part | None = column("Stat Area", _AREA, "Blank or Total for the whole stratum.", "context")


class AnglerDay(Row):
    """An angler's day. A further species takes a further row with the same date, angler and hours."""

    form = "creel"
    needs = (("harvested", "released"),)

    date: cells.Day = column("Date", "Interview Date", "Day fished.", "context", required=True)
    angler: cells.Label | None = column("Angler", "Angler ID|Angler Number", "A name or number.")
    source: cells.Label | None = column("Source", "", "Such as interview or logbook.", "context")
    gear: cells.Label | None = column("Gear", "Gear Type", "Such as fly or spin.", "context")
    hours: cells.Amount | None = column("Hours", "Hours Fished|Effort", "Hours fished that day.")
    species: cells.Species | None = column("Species", "", "The species caught or sought.", "context")
    harvested: cells.Count | None = column("Harvested", "Harvest|Kept", "Fish kept.")
    released: cells.Count | None = column("Released", "Release", "Fish let go.")


class Household(Row):
    """A surveyed household."""

    form = "households"
    needs = (("harvest",), ("households",))

    year: cells.Label | None = column("Year", "Years|Survey Year", "Such as 1994 or 1982-83.", "context")
    community: cells.Label = column("Community", "Village", "Its name.", "context", required=True)
    household: cells.Label | None = column("Household", "Household ID|Household Number", "A code for it.")
    harvest: cells.Count | None = column("Harvest", "Harvested", "Fish taken; blank is no answer, not zero.")
    households: cells.Count | None = column(
        "Households In Community", "Total Households|Households", "Surveyed or not; once is enough.", "context"
    )
    species: cells.Species | None = column("Species", "", "Needed with a row for each species.", "context")
