"""The plan of each source, as tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from mrcli.findings import Finding
from mrcli.forms.base import SetAside, columns_of
from mrcli.forms.catalog import FORMS
from mrcli.forms.cells.conventions import CellError
from mrcli.forms.cells.dates import is_digits, is_year_first, lacks_year, looks_like_date
from mrcli.reading.columns import written
from mrcli.reading.files.sheets import Sheet, letter_of
from mrcli.reading.headings import Heading
from mrcli.reading.infer.fields import field_name, why_matched
from mrcli.reading.infer.identify import has_no_headings
from mrcli.reading.plan import ReadColumn
from mrcli.reading.source import Part, Source
from mrcli.results.phrases import NO_BREAK, full_day, listing, plural, row_ranges
from mrcli.results.tables import TEXT, WHOLE, Cell, Column, Layout, Record, Result, Table, lay_out
from mrcli.season.loader import NoForms, PathName, Request, request_for
from mrcli.season.season import Season

_VALUES_SHOWN = 3
_LONGEST_VALUE = 14
_ON_ONE_LINE = 24
_VALUES_ON_SCREEN = 32
_MOST_UNREAD_IN_FULL = 6
_FOUND_BY = {"listed": "study.toml", "given": "being named", "name": "its name", "headings": "its headings"}
_DIGITS = {"mdy": "month, day, year", "dmy": "day, month, year", "ymd": "year, month, day"}


def _values(cells: Sequence[str]) -> str:
    """The commonest few with their counts, or the first few where hardly any repeats."""
    texts = written(cells)
    cut = {text: text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 2] + ".." for text in texts}
    shown = [f"{cut[text]} ({count:,})" for text, count in texts.most_common(_VALUES_SHOWN)]
    return ", ".join(shown + [f"{len(texts) - len(shown):,} more"] * (len(texts) > len(shown)))


def _as_dates(column: ReadColumn) -> Iterator[str]:
    ways, texts = column.conventions, list(written(column.cells))
    if ways is None:
        return
    if ways.digits:
        yield _DIGITS[ways.digits]
    elif any(map(is_digits, texts)) or (ways.origin and any(map(str.isdigit, texts))):
        yield f"days since {full_day(ways.origin)}" if ways.origin else "Excel's day numbers"
    elif any(
        looks_like_date(text) and not is_year_first(text) and not any(map(str.isalpha, text[:6])) for text in texts
    ):
        yield "day first" if ways.day_first else "month first"
    if ways.year and any(map(lacks_year, texts)):
        yield f"in {ways.year}"
    if ways.swapped:
        yield "day and month swapped back"
    if ways.utc_offset is not None:
        yield f"at UTC{ways.utc_offset:+g}"


def _read_as(column: ReadColumn, part: Part) -> str:
    """How the cells are understood, where there is more than one way."""
    ways, heading, said = column.conventions, column.heading, list[str]()
    if ways is None:
        return "in question"
    if column.spec.cell.kind == "date":
        said += _as_dates(column)
    elif heading.field == "length":
        said += [ways.unit or "mm", *filter(None, [heading.length_type or part.plan.length_type])]
    elif heading.field == "age":
        said.append("whole years" if ways.age_format == "years" else "European")
    elif ways.unit in ("c", "f"):
        said.append(f"degrees {ways.unit.upper()}")
    said += ["decimal comma"] if ways.decimal_comma else []
    codes = {**column.codes, **part.source.edits.codes.get(heading.field, {})}
    if heading.field == "sex":
        codes |= {
            text: str(value or "")
            for text, value in column.distinct.items()
            if text.isdigit() and not isinstance(value, CellError)
        }
    said += [f"{text} is {meaning or 'blank'}" for text, meaning in list(codes.items())[:4]]
    if bad := sum(isinstance(column.distinct[column.cells[index]], CellError) for index in part.plan.records):
        said.append(f"{bad:,} unreadable")
    return ", ".join(said) or column.spec.cell.accepts


def _columns(part: Part) -> Iterator[Record]:
    plan, header, typed = part.plan, part.plan.header, part.source.header
    read = {column.heading.index: column for column in plan.columns}
    matches: dict[int, Heading] = {match.index: match for match in header.matches}
    filters = {part.source.column(own.heading) for own in part.source.filters}
    kept = sorted({row.row for row in part.records}) or range(typed.end + 1, part.source.sheet.last_row + 1)
    rows = [part.source.sheet.rows[number - 1] for number in kept]
    for index in range(len(header.texts)):
        its_own = index < len(typed.texts)
        heading = typed.texts[index] if its_own else None
        cells = [row[index] for row in rows if index < len(row)] if its_own else plan.grid[index] if plan.grid else ()
        match, how = (None if index in plan.unread else matches.get(index)), None
        if index in read:
            match, how = read[index].heading, _read_as(read[index], part)
        if match:
            why = why_matched(match) if its_own else "set for every row, by the study or by the sheet's name"
            why = "its cells are remarks" if its_own and not heading and match.rank >= 0 else why
            how = how or (f"part of {columns_of(plan.model)[match.field].heading}" if match.part else None)
        elif index in filters:
            why = "it chooses the rows"
        elif heading or any(map(str.strip, cells)):
            why = plan.unread.get(index) or (
                "its heading names no field" if not plan.columns else "it is ignored, or only sorts the rows"
            )
            why = "the analysis takes it as it stands" if plan.model.reads_unread and index in plan.unread else why
        else:
            continue
        yield {
            "heading": heading or None,
            "field": match and (match.field if not (match.part or match.stands_for) else field_name(match)),
            "read_as": how,
            "why": why,
            "values": _values(cells),
            "column": letter_of(index) if its_own else None,
            "species": match and match.species,
        }


def _left_out(part: Part) -> list[SetAside]:
    excluded: defaultdict[str, set[int]] = defaultdict(set)
    for row, reason in part.form.excluded:
        excluded[f"excluded: {reason}"].add(row.row)
    every = [*part.form.set_aside, *part.plan.passed_over]
    return every + [SetAside(why, part.form.file, tuple(sorted(rows))) for why, rows in excluded.items()]


def _where(sheet: Sheet) -> dict[str, object]:
    return {"file": sheet.shown or sheet.path.name, "sheet": sheet.tab}


def _source_row(part: Part) -> Record:
    source = part.source
    return _where(source.sheet) | {
        "form": source.form,
        "header_row": source.header.end,
        "rows_read": len({row.row for row in part.form.rows}),
        "rows_left_out": len({row for left in _left_out(part) for row in left.rows}),
        "shape": source.shape or "table",
        "year": source.year,
        "found_by": _FOUND_BY[source.origin],
    }


def _of_no_form(sheet: Sheet) -> tuple[Record, list[Record]]:
    """Its fullest row near the top is taken for its headings, unless it has none."""
    header = Source("asl", sheet, "headings").header
    end, texts = (0, ("",) * len(header.texts)) if has_no_headings(sheet) else (header.end, header.texts)
    rows = [row for row in sheet.rows[end : sheet.last_row] if any(row)]
    columns: list[Record] = [
        _where(sheet)
        | {"heading": text or None, "why": "the sheet is not read", "values": values, "column": letter_of(index)}
        for index, text in enumerate(texts)
        if (values := _values([row[index] for row in rows if index < len(row)])) or text
    ]
    return _where(sheet) | {"header_row": end, "rows_read": 0, "rows_left_out": len(rows)}, columns


def _label(row: Record) -> str:
    return f"{row['file']}[{row['sheet']}]" if row["sheet"] else str(row["file"])


def _column_layouts(columns: Sequence[Record]) -> list[Layout]:
    """One for each sheet, or for several that are read alike. Many unread columns are only named."""
    by_sheet: defaultdict[tuple[str, object], list[Record]] = defaultdict(list)
    for row in columns:
        by_sheet[_label(row), row.get("form")].append(row)
    alike: defaultdict[object, list[tuple[str, list[Record]]]] = defaultdict(list)
    for (label, form), rows in by_sheet.items():
        ways = [(row["heading"], row.get("field"), row.get("read_as")) for row in rows]
        once: dict[object, Record] = {}
        for row in rows:
            once.setdefault((row["column"], row["heading"], row.get("field")), row)
        alike[form, *dict.fromkeys(ways)].append((label, list(once.values())))
    layouts = []
    for sheets in alike.values():
        label, rows = sheets[0]
        form, unread = rows[0].get("form"), [row for row in rows if not row.get("field")]
        of_notes = not form and len(rows) < 3 and any(row.get("form") for row in columns)
        if of_notes or not any(row["values"] for row in rows):
            continue
        blank, rows = [row for row in rows if not row["values"]], [row for row in rows if row["values"]]
        unread = [row for row in unread if row["values"]]
        named_only = unread if len(unread) > _MOST_UNREAD_IN_FULL and form else []
        body = [
            [
                Cell(_unbroken(row["heading"] or (f"({row['column']})" if row["column"] else "(set)"))),
                Cell(_unbroken(_meaning(row))),
                Cell(_fewer(row["values"])),
            ]
            for row in rows
            if row not in named_only
        ]
        footnotes = [f"Not read: {listing((row['heading'] or row['column'] for row in named_only), most=80)}."] * bool(
            named_only
        )
        if blank:
            footnotes.append(f"Blank: {listing((row['heading'] or row['column'] for row in blank), most=4)}.")
        if len(sheets) > 1:
            footnotes.append(f"Read alike: {listing((own for own, _ in sheets[1:]), most=4)}.")
        layouts.append(
            Layout(
                f"{label}, as {form}" if form else f"{label}, not read",
                ["Heading", "Read as", "Values (rows)"],
                body,
                0,
                footnotes=footnotes,
            )
        )
    return layouts


def _unbroken(text: str) -> str:
    """On screen, the values give way before a heading or its meaning does."""
    return text.replace(" ", NO_BREAK) if len(text) <= _ON_ONE_LINE else text


def _fewer(values: str) -> str:
    """As many as fit on a line."""
    shown = values.split("), ")
    while len(shown) > 1 and len("), ".join(shown)) > _VALUES_ON_SCREEN:
        shown.pop()
    return values if len(values) <= _VALUES_ON_SCREEN else "), ".join(shown).removesuffix(")") + "), ..."


def _meaning(row: Record) -> str:
    if not row.get("field"):
        return (
            "-"
            if row["why"] in ("its heading names no field", "the sheet is not read", "it has no heading")
            else f"- ({row['why']})"
        )
    field = " ".join(filter(None, (row["species"], row["field"].removeprefix(f"{row['species']} "))))
    return field if row["read_as"] in (None, *_PLAIN) else f"{field}: {row['read_as']}"


_PLAIN = frozenset(column.cell.accepts for model in FORMS.values() for column in columns_of(model).values())
"""What a field takes as a rule, which the screen need not say."""


def _sources_layout(sources: Sequence[Record]) -> Layout:
    """A sheet with years across has a source for each year, and one line."""
    lines: defaultdict[tuple[str, object], list[Record]] = defaultdict(list)
    for row in sources:
        lines[_label(row), row.get("form")].append(row)
    body, empty = [], []
    for (label, form), rows in lines.items():
        if form and not any(row["rows_read"] or row["rows_left_out"] for row in rows) and len(lines) > 1:
            empty.append(rows[0]["sheet"] or label)
            continue
        shape = rows[0].get("shape")
        what = "not read" if form is None else f"{form}" if shape == "table" else f"{form} ({shape})"
        counts = (Cell(sum(row[key] for row in rows), WHOLE) for key in ("rows_read", "rows_left_out"))
        body.append(
            [Cell(label), Cell(what), Cell(rows[0].get("found_by")), Cell(rows[0]["header_row"], WHOLE), *counts]
        )
    return Layout(
        "Sources",
        ["File", "Form", "Found by", "Heading row", "Rows read", "Left out"],
        body,
        footnotes=[f"No rows were read from {listing(empty, most=30)}."] * bool(empty),
    )


def _keyed(*keys: str) -> list[Column]:
    return [Column(key, key.replace("_", " ").capitalize(), WHOLE if key == "count" else TEXT) for key in keys]


def _tables(parts: Sequence[Part], unread: Sequence[Sheet]) -> list[Table]:
    sources = list(map(_source_row, parts))
    columns: list[Record] = [
        {**_where(part.source.sheet), "form": part.source.form, **row} for part in parts for row in _columns(part)
    ]
    for own, its_columns in map(_of_no_form, unread):
        sources.append(own)
        columns += its_columns
    rows = [
        _where(part.source.sheet)
        | {"form": part.source.form, "why": left.why, "count": len(left.rows), "rows": row_ranges(left.rows, 6)}
        for part in parts
        for left in _left_out(part)
    ]
    left = [[Cell(_label(row)), Cell(row["why"]), Cell(row["count"], WHOLE), Cell(row["rows"])] for row in rows]
    in_full = _keyed("file", "sheet", "heading", "field", "read_as", "why", "values", "form", "column", "species")
    plain = lay_out("Columns, with the reason for each", in_full[:6], columns, stubs=0, on_screen=False)
    return [
        Table(
            "sources",
            "Sources",
            _keyed("file", "sheet", "form", "header_row", "rows_read", "rows_left_out", "shape", "year", "found_by"),
            sources,
            layouts=[_sources_layout(sources)],
        ),
        Table("columns", "Columns", in_full, columns, layouts=[*_column_layouts(columns), plain]),
        Table(
            "rows",
            "Rows left out",
            _keyed("file", "sheet", "form", "why", "count", "rows"),
            rows,
            layouts=[Layout("Rows left out", ["File", "Why", "Count", "Rows"], left, 0)],
        ),
    ]


def _parts_of(season: Season) -> list[Part]:
    return [part for own in season.archive.parts.values() for part in own] if season.archive else []


def plan_record(season: Season) -> dict[str, list[dict[str, Any]]]:
    """The plan for a report's manifest, without any of the cells."""
    tables = _tables(_parts_of(season), ())
    return {
        table.name: [{k: v for k, v in row.items() if k != "values"} for row in table.records()] for table in tables
    }


def inspection(request: Request) -> tuple[Season | None, Result]:
    """Errors in the forms do not raise: they are only counted, since the plan is wanted most when there are some."""
    season: Season | None = None
    findings: list[Finding]
    try:
        season = request.load()
        parts, unread, findings = _parts_of(season), season.archive.unread if season.archive else (), season.findings
    except NoForms as stopped:
        parts, unread, findings = [], stopped.sheets, stopped.findings
        if not unread:
            raise
    tables = _tables(parts, unread)
    shown = [row for row in tables[1].rows if row.get("form") and row["values"]]
    every = {(_label(row), row["column"]) for row in shown}
    read = {(_label(row), row["column"]) for row in shown if row["field"]}
    filled = [part for part in parts if part.records]
    levels = Counter(found.level for found in findings if found.code != "several-seasons")
    forms = plural(len({part.source.form for part in filled}), "form")
    sheets = plural(len({part.source.sheet.label for part in filled}), "sheet")
    summary = [f"{forms} from {sheets}; {len(read):,} of {plural(len(every), 'column')} read."]
    if levels["error"] or levels["warning"]:
        tally = listing(plural(levels[level], level) for level in ("error", "warning") if levels[level])
        summary.append(f"Reading raised {tally}, which validate lists and review asks about.")
    if not parts:
        summary = [found.message for found in findings if found.level == "error"]
    title = season.name if season else str(unread[0].path.name)
    return season, Result("inspect", title, tables, summary)


def inspect(season: Season | PathName | None = None, **arguments: Any) -> Result:
    """How each file is read. `season` is one that is loaded, or a path with the other `arguments` of `load_season`."""
    return inspection(request_for(season, **arguments))[1]
