"""The forms that are filled in at the office, after the field: scale readings and corrections."""

from dataclasses import dataclass

from mrcli.forms import cells
from mrcli.forms.base import Row, column


@dataclass(slots=True)
class ScaleReading(Row):
    """An age read from a scale. It joins its fish by Tag Number, by Card and Fish Number, or by Vial."""

    form = "ages"
    identity = ("tag", "card", "fish_number", "vial")
    needs = (("age",), ("tag", "card", "vial"))
    advisory = ("sampled", "place", "sex", "length")

    tag: cells.TagCell | None = column("Tag Number", "The fish's tag.")
    card: cells.Label | None = column("Card", "Scale card.", "context")
    fish_number: cells.Label | None = column("Fish Number", "Its place on the card.", "context")
    vial: cells.Label | None = column("Vial", "Genetic vial.", "context")
    age: cells.AgeCell | None = column("Age", "Scale age.")
    species: cells.Species | None = column("Species", "Needed where species share card numbers.", "context")
    comments: cells.Text | None = column("Comments", "Never changes an age.", "context")
    sampled: cells.Day | None = column("Date", "Day it was sampled; tells apart cards of one number.", "context")
    place: cells.Label | None = column("Site", "Tells apart cards of one number.", "context")
    sex: cells.Sex | None = column("Sex", "Only to check the join.", "context")
    length: cells.Length | None = column("Length", "Only to check the join.", "context")


@dataclass(slots=True)
class Amendment(Row):
    """A correction of one cell, or the exclusion of a record, as [[correct]] and [[exclude]] make them."""

    form = "corrections"
    timeless = True
    identity = ("of_form", "in_file", "at_row", "tag", "column_name")
    needs = (("at_row", "tag"), ("value", "exclude"))

    of_form: cells.Text = column("Form", "Such as tagging or weir.", required=True)
    at_row: cells.Count | None = column("Row", "The spreadsheet's row number.")
    tag: cells.Text | None = column("Tag", "In place of the row, or to check it.")
    column_name: cells.Text | None = column("Column", "The heading of the cell to correct.")
    value: cells.Text | None = column("Value", "What to read there.")
    exclude: cells.YesNo | None = column("Exclude", "Y leaves the record out of every analysis.")
    reason: cells.Text = column("Reason", "Shown with the results.", required=True)
    was: cells.Text | None = column("Was", "What the cell holds now, as a check.")
    in_file: cells.Text | None = column("File", "Needed when the form has several files.")
    in_sheet: cells.Text | None = column("Sheet", "Needed when it has several sheets.")
