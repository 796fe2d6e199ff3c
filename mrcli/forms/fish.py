"""The forms with a row for each fish: tagging, recoveries and age-sex-length samples; and the effort of tagging."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from mrcli.forms import cells
from mrcli.forms.base import Row, column
from mrcli.forms.cells.tags import Tag

_ABOUT_COUNT = "How many like fish the row stands for; 1 when blank."
_ABOUT_FISH_NUMBER = "Its place on the scale card, by which the ages form finds it."
_ABOUT_SPECIES = "Needed only when the form holds several species."
_ABOUT_LENGTH_TYPE = "How the length was measured, when the heading does not say."


class FishRow(Row):
    """What the three forms have in common. Each declares these columns in its own order and words."""

    __slots__ = ()
    per_fish = True

    if TYPE_CHECKING:
        date: cells.Day | None
        tag: cells.TagCell | None
        tag_color: cells.Color | None
        batch_mark: cells.BatchMark | None
        clip: cells.ClipCell | None
        count: cells.Count | None
        site: cells.Label | None
        species: cells.Species | None
        comments: cells.Text | None

    @property
    def fish(self) -> int:
        return 1 if self.count is None else self.count

    @property
    def mark(self) -> Tag | None:
        """The tag with its colour, whichever column holds that."""
        if self.tag_color is None or (self.tag and self.tag.color):
            return self.tag
        return (self.tag or Tag())._replace(color=self.tag_color)

    @property
    def clipped(self) -> bool:
        return self.clip is not None and self.clip.clipped


@dataclass(slots=True)
class Tagging(FishRow):
    """A fish at the first event. The first eleven columns are form B1 of Polum and Reimer (2018)."""

    form = "tagging"
    needs = (("tag", "batch_mark", "radio_tag", "clip"),)

    date: cells.Day | None = column("Sample Date", "Day of capture.")
    tag: cells.TagCell | None = column("Tag Number", "The tag that the fish left with.")
    recapture: cells.Recapture | None = column(
        "Recapture (Y/N)", "Y if the fish already had this season's mark.", "flag"
    )
    sex: cells.Sex | None = column("Sex (M/F)", "M or F.")
    spawned_out: cells.YesNo | None = column("Spawned Out (Y/N)", "Not analysed.", "context")
    length: cells.Length | None = column("Snout-Fork Length (mm)", "Length of the fish.")
    scales: cells.YesNo | None = column("Scales Collected (Y/N)", "Not analysed.", "context")
    clip: cells.ClipCell | None = column("Fin Clip* (Y/N) - (L/R)", "The second mark.", "flag")
    site: cells.Label | None = column(
        "Capture Location", "Where it was marked; gives marking strata by area.", "context"
    )
    initials: cells.Text | None = column("Sampler Initials", "Not analysed.", "context")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")
    age: cells.AgeCell | None = column("Age", "Scale age.")
    tag_color: cells.Color | None = column("Tag Color", "Colour of the tag.", "flag")
    batch_mark: cells.BatchMark | None = column("Batch Mark", "A mark that many fish share.", "flag")
    radio_tag: cells.RadioTag | None = column("Radio Tag", "Frequency and code.")
    released: cells.YesNo | None = column(
        "Released", "N takes the fish out of M but not out of the samples.", "context"
    )
    condition: cells.Text | None = column(
        "Condition", "A rank such as 1 to 4, or words; also read like a comment.", "context"
    )
    length_type: cells.LengthType | None = column("Length Type", _ABOUT_LENGTH_TYPE, "context")
    count: cells.Count | None = column("Count", _ABOUT_COUNT, "flag")
    species: cells.Species | None = column("Species", _ABOUT_SPECIES, "context")
    card: cells.Label | None = column("Card", "Scale card.", "context")
    fish_number: cells.Label | None = column("Fish Number", _ABOUT_FISH_NUMBER, "context")
    vial: cells.Label | None = column("Vial", "Genetic vial.", "context")


@dataclass(slots=True)
class Recovery(FishRow):
    """A marked fish seen later. The first six columns are form B2 of Polum and Reimer (2018)."""

    form = "recoveries"
    needs = (("tag", "batch_mark", "tag_color"),)

    date: cells.Day | None = column("Sample Date", "Day it was seen.")
    tag: cells.TagCell | None = column("Tag Number", "The number, a colour alone if unread, or lost.")
    clip: cells.ClipCell | None = column("Fin Clip (Y/N)", "With no tag, a lost tag.", "flag")
    clip_location: cells.Text | None = column("Fin Clip Location", "Which fin.", "context")
    initials: cells.Text | None = column("Sampler Initials", "Not analysed.", "context")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")
    count: cells.Count | None = column("Count", _ABOUT_COUNT, "flag")
    tag_color: cells.Color | None = column("Tag Color", "Colour of the tag.", "flag")
    batch_mark: cells.BatchMark | None = column("Batch Mark", "The batch mark seen.", "flag")
    site: cells.Label | None = column("Site", "Where it was seen.", "context")
    source: cells.Source | None = column(
        "Source", "weir (the default), seine or carcass; or a fishery, not in R.", "context"
    )
    species: cells.Species | None = column("Species", _ABOUT_SPECIES, "context")


@dataclass(slots=True)
class Sample(FishRow):
    """A fish handled at the second event, or any other age-sex-length sample."""

    form = "asl"
    needs = (("sex", "length", "age", "tag", "recapture", "batch_mark", "clip", "vial"),)

    date: cells.Day | None = column("Date", "Day it was handled.")
    sex: cells.Sex | None = column("Sex", "M or F.")
    length: cells.Length | None = column("Length", "Length of the fish.")
    age: cells.AgeCell | None = column("Age", "Scale age.")
    tag: cells.TagCell | None = column("Tag Number", "The tag that the fish arrived with.")
    tag_color: cells.Color | None = column("Tag Color", "Colour of the tag.", "flag")
    clip: cells.ClipCell | None = column("Fin Clip", "With no tag, a lost tag.", "flag")
    batch_mark: cells.BatchMark | None = column("Batch Mark", "The batch mark seen.", "flag")
    recapture: cells.Recapture | None = column("Recapture", "Y if it was marked.", "flag")
    species: cells.Species | None = column("Species", _ABOUT_SPECIES, "context")
    site: cells.Label | None = column("Site", "Where it was handled.", "context")
    length_type: cells.LengthType | None = column("Length Type", _ABOUT_LENGTH_TYPE, "context")
    card: cells.Label | None = column("Card", "Scale card.", "context")
    vial: cells.Label | None = column("Vial", "Genetic vial.", "context")
    count: cells.Count | None = column("Count", _ABOUT_COUNT, "flag")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")
    fish_number: cells.Label | None = column("Fish Number", _ABOUT_FISH_NUMBER, "context")


@dataclass(slots=True)
class Effort(Row):
    """Fishing at the first event, on a day, by a crew or in a set. A day's rows are added."""

    form = "effort"
    identity = ("date", "site", "gear")
    needs = (("effort",),)

    date: cells.Day = column("Date", "Day fished, whether or not a fish was caught.", "context", required=True)
    effort: cells.Amount | None = column("Effort", "Head it Sets, Drifts or Hours to name the unit.")
    site: cells.Label | None = column("Site", "Where.", "context")
    gear: cells.Label | None = column("Gear", "Such as seine or gillnet.", "context")
    comments: cells.Text | None = column("Comments", "Not analysed.", "context")


# --- Adding up the fish of rows that are alike, quickly enough for a season of 200,000.


def like_fish(rows: Iterable[FishRow], *fields: str) -> Counter[Any]:
    """The fish by their values of the fields, as tuples. A row with a blank count is one fish."""
    fish: Counter[Any] = Counter()
    for values, like_rows in Counter(map(attrgetter(*fields, "count"), rows)).items():
        fish[values[:-1]] += like_rows * (1 if values[-1] is None else values[-1])
    return fish
