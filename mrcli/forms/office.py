"""The forms that are filled in at the office, after the field: scale readings and corrections."""

from mrcli.forms import cells
from mrcli.forms.base import Row, column
from mrcli.forms.fish import CARD, COMMENTS, DATE, FISH_NUMBER, LENGTH, SITE, TAG, VIAL


class ScaleReading(Row):
    """An age read from a scale. It joins its fish by Tag Number, by Card and Fish Number, or by Vial."""

    form = "ages"
    needs = (("age",), ("tag", "card", "vial"))
    advisory = ("sampled", "place", "sex", "length")

    tag: cells.TagCell | None = column("Tag Number", TAG, "The fish's tag.")
    card: cells.Label | None = column("Card", CARD, "Scale card.", "context")
    fish_number: cells.Label | None = column("Fish Number", f"{FISH_NUMBER}|Fish", "Its place on the card.", "context")
    vial: cells.Label | None = column("Vial", VIAL, "Genetic vial.", "context")
    age: cells.AgeCell | None = column("Age", "Scale Age|Age Class|European Age", "Scale age.")
    species: cells.Species | None = column("Species", "", "Needed where species share card numbers.", "context")
    comments: cells.Text | None = column("Comments", COMMENTS, "Never changes an age.", "context")
    sampled: cells.Day | None = column("Date", DATE, "Day it was sampled; tells apart cards of one number.", "context")
    place: cells.Label | None = column("Site", SITE, "Tells apart cards of one number.", "context")
    sex: cells.Sex | None = column("Sex", "Gender", "Only to check the join.", "context")
    length: cells.Length | None = column("Length", LENGTH, "Only to check the join.", "context")


class Amendment(Row):
    """A correction of one cell, or the exclusion of a record, as [[correct]] and [[exclude]] make them."""

    form = "corrections"
    needs = (("at_row", "tag"), ("value", "exclude"))

    of_form: cells.Text = column("Form", "", "Such as tagging or weir.", required=True)
    at_row: cells.Count | None = column("Row", "Row Number", "The spreadsheet's row number.")
    tag: cells.Text | None = column("Tag", "Tag Number", "In place of the row, or to check it.")
    column_name: cells.Text | None = column("Column", "Heading|Field", "The heading of the cell to correct.")
    value: cells.Text | None = column("Value", "New Value|Correct Value", "What to read there.")
    exclude: cells.YesNo | None = column("Exclude", "", "Y leaves the record out of every analysis.")
    reason: cells.Text = column("Reason", "Why", "Shown with the results.", required=True)
    was: cells.Text | None = column("Was", "Old Value|Expected|Found", "What the cell holds now, as a check.")
    in_file: cells.Text | None = column("File", "File Name", "Needed when the form has several files.")
    in_sheet: cells.Text | None = column("Sheet", "Sheet Name", "Needed when it has several sheets.")
