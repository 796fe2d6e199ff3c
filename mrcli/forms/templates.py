"""Blank forms and JSON Schemas, generated from the models."""

import csv
import io
import json

from mrcli.forms.base import Row, columns_of


def blank_form(model: type[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(column.heading for column in columns_of(model).values())
    return text.getvalue()


def json_schema(model: type[Row]) -> str:
    schema = model.model_json_schema()
    schema["properties"] = {c.heading: schema["properties"][c.heading] for c in columns_of(model).values()}
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(draft | schema | {"title": model.form}, indent=2, ensure_ascii=False) + "\n"
