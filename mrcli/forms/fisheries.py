"""The fishing-mortality forms: commercial samples and fish tickets, creel interviews and households."""

from dataclasses import dataclass

from mrcli.forms import cells
from mrcli.forms.base import Row, column


@dataclass(slots=True)
class Delivery(Row):
    """A catch calendar entry or a sampled delivery."""

    form = "deliveries"
    identity = ("date", "fishery", "permit")
    needs = (("retained", "released"),)

    date: cells.Day = column("Date", "Day of the catch.", required=True)
    fishery: cells.Label = column("Fishery", "As on the tickets form.", "context", required=True)
    permit: cells.Label = column("Permit", "The sampling unit.", required=True)
    stat_area: cells.Label | None = column("Stat Area", "Statistical area.", "context")
    salmon: cells.Count = column("Salmon", "Target fish in the entry.", required=True)
    retained: cells.Count | None = column("Retained", "Bycatch kept or sold.")
    released: cells.Count | None = column("Released", "Bycatch let go.")

    per_species = ("retained", "released")
    species: cells.Species | None = column("Species", "The bycatch species.", "context")


@dataclass(slots=True)
class Ticket(Row):
    """Fish ticket totals for a fishery in one time stratum, or in one statistical area of it."""

    form = "tickets"
    identity = ("fishery", "start", "stat_area")

    fishery: cells.Label = column("Fishery", "Its name.", "context", required=True)
    start: cells.Day = column("Start Date", "First day of the stratum.", required=True)
    end: cells.Day = column("End Date", "Last day of the stratum.", required=True)
    salmon: cells.Count = column("Salmon", "Target fish landed by all permits.", required=True)
    permits: cells.Count | None = column("Permits", "Permits that fished; gives the finite population correction.")
    stat_area: cells.Part | None = column("Stat Area", "Blank or Total for the whole stratum.", "context")


@dataclass(slots=True)
class AnglerDay(Row):
    """An angler's day, or a party's. A further species takes a further row with the same date, angler and hours."""

    form = "creel"
    identity = ("date", "angler", "source")
    needs = (("harvested", "released"),)

    date: cells.Day = column("Date", "Day fished.", "context", required=True)
    angler: cells.Label | None = column("Angler", "A name or number, of the angler or the party.")
    source: cells.Label | None = column("Source", "Such as interview or logbook.", "context")
    gear: cells.Label | None = column("Gear", "Such as fly or spin.", "context")
    hours: cells.Amount | None = column("Hours", "Hours that each angler fished that day.")
    species: cells.Species | None = column("Species", "The species caught or sought.", "context")
    harvested: cells.Count | None = column("Harvested", "Fish kept.")
    released: cells.Count | None = column("Released", "Fish let go.")
    party: cells.Count | None = column("Anglers In Party", "How many anglers the row stands for; 1 when blank.")
    party_hours: cells.Amount | None = column("Angler-Hours", "In place of Hours, all of a party's hours added up.")

    @property
    def anglers(self) -> int:
        return self.party or 1

    @property
    def effort(self) -> float | None:
        """In angler-hours."""
        if self.party_hours is not None or self.hours is None:
            return self.party_hours
        return self.hours * self.anglers


@dataclass(slots=True)
class Household(Row):
    """A surveyed household."""

    form = "households"
    timeless = True
    identity = ("year", "community", "household", "species")
    needs = (("harvest",), ("households",))

    year: cells.Label | None = column("Year", "Such as 1994 or 1982-83.", "context")
    community: cells.Label = column("Community", "Its name.", "context", required=True)
    household: cells.Label | None = column("Household", "A code for it.")
    harvest: cells.Count | None = column("Harvest", "Fish taken; blank is no answer, not zero.")
    households: cells.Count | None = column("Households In Community", "Surveyed or not; once is enough.", "context")
    species: cells.Species | None = column("Species", "Needed with a row for each species.", "context")
