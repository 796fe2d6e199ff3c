"""The forms of other designs than two events: a table of counts, and the fish of three events or more."""

from dataclasses import dataclass

from mrcli.forms import cells
from mrcli.forms.base import Row, column
from mrcli.forms.fish import FishRow


@dataclass(slots=True)
class Experiment(Row):
    """The counts of one experiment, stratum or event. Any other column, such as Lake or Week, is a label."""

    form = "experiments"
    needs = (("recaptured",), ("examined", "unmarked"))
    reads_unread = True
    spans_years = True

    date: cells.Day | None = column("Date", "The first day of the period.", "context")
    marked: cells.Count | None = column("Marked", "Marked fish that could be caught (M).")
    examined: cells.Count | None = column("Examined", "The whole catch, marked or not (C).")
    recaptured: cells.Count | None = column("Recaptured", "The marked fish in the catch (R).")
    unmarked: cells.Count | None = column("Unmarked", "In place of Examined: the rest of the catch.")
    newly_marked: cells.Count | None = column("Newly Marked", "For a series of events: first marks let go after it.")
    returned: cells.Count | None = column("Returned Marked", "In place of that: all let go with a mark, old or new.")
    removed: cells.Count | None = column("Removed", "For a series of events: fish of the catch that were not let go.")
    site: cells.Label | None = column("Site", "A label.", "context")
    species: cells.Species | None = column("Species", "Needed only when the form holds several species.", "context")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")


@dataclass(slots=True)
class Encounter(FishRow):
    """A fish at one of three or more events, or its whole capture history."""

    form = "encounters"
    needs = (("event", "date", "history"), ("tag", "recapture", "history"))
    spans_years = True
    told_by_headings = False

    event: cells.Label | None = column("Event", "The event's number or name. Without it, the dates decide.", "context")
    date: cells.Day | None = column("Date", "Day of capture.")
    tag: cells.TagCell | None = column("Tag Number", "The tag that the fish had or was given.")
    recapture: cells.Recapture | None = column("Recapture", "Y if it was already marked; needed with no tags.", "flag")
    history: cells.Text | None = column("Capture History", "In place of those: 1 or 0 for each event.")
    released: cells.YesNo | None = column("Released", "N takes the fish out of the marks at large.", "context")
    sex: cells.Sex | None = column("Sex", "M or F.")
    length: cells.Length | None = column("Length", "Length of the fish.")
    tag_color: cells.Color | None = column("Tag Color", "Colour of the tag.", "flag")
    clip: cells.ClipCell | None = column("Fin Clip", "A mark on a fish with no tag.", "flag")
    batch_mark: cells.BatchMark | None = column("Batch Mark", "A mark that many fish share.", "flag")
    count: cells.Count | None = column("Count", "How many like fish the row stands for; 1 when blank.", "flag")
    site: cells.Label | None = column("Site", "Not analysed.", "context")
    species: cells.Species | None = column("Species", "Needed only when the form holds several species.", "context")
    comments: cells.Text | None = column("Comments", "Never changes a count.", "context")
