"""The cell types that the form models are built from."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic_core import core_schema

from mrcli.forms.cells import ages, codes, dates, numbers, passing, species, tags
from mrcli.forms.cells.conventions import UNSAVED_FORMULA, CellError, Conventions, is_blank, tidy

_SPREADSHEET_ERRORS = re.compile(r"#(N/A|NAME\?|DIV/0!|GETTING_DATA|[A-Z]{3,12}!|#{2,})|Err:\d{3}", re.IGNORECASE)


@dataclass(frozen=True)
class CellType:
    """How a cell is read. Pydantic validates a field with it, and the reader a whole column."""

    parse: Callable[[str, Conventions], object]
    json_type: str
    accepts: str
    kind: Literal["date", "number", "label", "other"] = "other"

    def read(self, text: str, column: Conventions) -> object:
        """The value of a tidied cell, or None if it is blank."""
        if is_blank(text):
            return None
        if text[0] in "#Ee" and self.parse is not codes.parse_text and _SPREADSHEET_ERRORS.fullmatch(text):
            if text == UNSAVED_FORMULA:
                problem = "stands for a formula with no saved result. Open the workbook in Excel and save it"
                raise CellError("formula-error", problem)
            raise CellError("formula-error", "is a spreadsheet error left by a broken formula")
        return self.parse(text, column)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def validate(value: object, info: core_schema.ValidationInfo) -> object:
            column = info.context if isinstance(info.context, Conventions) else Conventions()
            return self.read(tidy(str(value)), column)

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": self.json_type}


Day = Annotated[dt.date, CellType(dates.parse_date, "string", "date", "date")]
Moment = Annotated[dt.datetime, CellType(dates.parse_moment, "string", "date, with or without time", "date")]
Time = Annotated[dt.datetime | dt.time, CellType(dates.parse_time, "string", "time, or date and time", "date")]
Count = Annotated[int, CellType(numbers.parse_count, "integer", "whole number", "number")]
Passage = Annotated[float, CellType(numbers.parse_passage, "number", "number", "number")]
Amount = Annotated[float, CellType(numbers.parse_amount, "number", "number, 0 or more", "number")]
Signed = Annotated[float, CellType(numbers.parse_signed, "number", "number", "number")]
Length = Annotated[float, CellType(numbers.parse_length, "number", "length", "number")]
Temperature = Annotated[float, CellType(numbers.parse_temperature, "number", "temperature", "number")]
TagCell = Annotated[tags.Tag, CellType(tags.parse_tag, "string", "tag")]
RadioTag = Annotated[str, CellType(tags.parse_radio_tag, "string", "text")]
Color = Annotated[str, CellType(tags.parse_tag_color, "string", "colour")]
AgeCell = Annotated[ages.Age, CellType(ages.parse_age, "string", "age")]
Species = Annotated[str, CellType(species.parse_species, "string", "species")]
YesNo = Annotated[bool, CellType(codes.parse_yes_no, "string", "yes or no")]
Recapture = Annotated[bool, CellType(codes.parse_recapture, "string", "yes or no")]
Estimated = Annotated[
    bool | passing.Basis, CellType(passing.parse_basis, "string", "yes or no, or counted or estimated")
]
Way = Annotated[str, CellType(passing.parse_way, "string", "up or down")]
Sex = Annotated[str, CellType(codes.parse_sex, "string", "sex")]
ClipCell = Annotated[codes.Clip, CellType(codes.parse_clip, "string", "fin clip")]
LengthType = Annotated[str, CellType(codes.parse_length_type, "string", "FL, MEF, TL, SL, POH or POF")]
Source = Annotated[str, CellType(codes.parse_source, "string", "source")]
Seen = Annotated[str, CellType(codes.parse_seen, "string", "Y, N, not recording or weir out")]
BatchMark = Annotated[str, CellType(codes.parse_batch_mark, "string", "name", "label")]
Part = Annotated[str, CellType(codes.parse_part, "string", "name", "label")]
Label = Annotated[str, CellType(codes.parse_label, "string", "name", "label")]
Text = Annotated[str, CellType(codes.parse_text, "string", "text")]
