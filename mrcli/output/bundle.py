"""The files that a result or a whole report becomes."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mrcli.output.text import report_csv
from mrcli.results.charts import Chart
from mrcli.results.tables import Report, Table, findings_table
from mrcli.version import STAMP, __version__

if TYPE_CHECKING:
    from mrcli.results.draft import Draft

MANIFEST = "manifest.json"
Files = dict[Path, bytes]


def _safe(name: str) -> str:
    return re.sub(r"\W+", "_", name).lower()


def table_files(tables: Mapping[str, Table], out: Path) -> Files:
    """A workbook if `out` ends in .xlsx, and otherwise a CSV file in that folder for each table."""
    printed = {name: table for name, table in tables.items() if table.printed()}
    if out.suffix.lower() == ".xlsx":
        from mrcli.output.workbook import to_workbook

        return {out: to_workbook(printed)}
    return {out / f"{_safe(name)}.csv": report_csv(table) for name, table in printed.items()}


def figure_files(
    charts: Mapping[str, Chart], folder: Path, starting: Callable[[str], None] = lambda step: None
) -> Files:
    from mrcli.output.figures import render

    files: Files = {}
    for name, chart in charts.items():
        starting(f"Figure: {chart.name.replace('_', ' ')}")
        files |= {folder / f"{_safe(name)}.{suffix}": image for suffix, image in render(chart).items()}
    return files


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _inputs_record(inputs: Mapping[Path, Sequence[str]]) -> list[dict[str, object]]:
    """A file goes by its name alone, unless another has that name too."""
    names = Counter(path.name for path in inputs)
    records = []
    for path, sheets in inputs.items():
        record: dict[str, object] = {"file": path.name if names[path.name] == 1 else path.as_posix()}
        record["sha256"] = _sha256(path)
        if sheets:
            record["sheets"] = list(sheets)
        records.append(record)
    return records


def _tables_of(report: Report) -> dict[str, Table]:
    """Each table under the name of its file."""
    tables = {}
    for section in report.sections:
        for table in section.result.tables:
            name = table.name if table.name == section.name else f"{section.name}_{table.name}"
            tables[name] = table
    return tables | {"findings": findings_table(report.findings)}


def _charts_of(report: Report) -> dict[str, Chart]:
    """Each chart under the name of its file."""
    return {f"{section.name}_{chart.name}": chart for section in report.sections for chart in section.result.charts}


def report_files(
    report: Report,
    draft: "Draft",
    template: Path | None,
    out: Path,
    inputs: Mapping[Path, Sequence[str]],
    settings: Mapping[str, object],
    starting: Callable[[str], None],
) -> Files:
    """Everything that a report consists of.

    For the manifest, `inputs` has each file with the sheets read from it, and `settings` the options and the seed.
    """
    from mrcli.output.word.document import to_document
    from mrcli.output.word.template import blank_document

    blank, tables, charts = blank_document(template), _tables_of(report), _charts_of(report)
    files = figure_files(charts, out / "figures", starting)
    pictures = {id(chart): files[out / "figures" / f"{_safe(name)}.png"] for name, chart in charts.items()}
    starting("Tables")
    files |= table_files(tables, out / "tables") | table_files(tables, out / "tables.xlsx")
    starting("Document")
    files[out / "report.docx"] = to_document(draft, blank, lambda chart: pictures[id(chart)])
    manifest = {
        "produced_by": STAMP,
        "version": __version__,
        **settings,
        "inputs": _inputs_record(inputs),
        "analyses": [section.name for section in report.sections],
        "skipped": report.skipped,
        "files": sorted(path.relative_to(out).as_posix() for path in files),
    }
    files[out / MANIFEST] = (json.dumps(manifest, indent=2, default=str) + "\n").encode()
    return files


def outdated(out: Path, files: Files) -> list[Path]:
    """Tables and figures of an earlier report in `out` that this one no longer has. Other files are left alone."""
    try:
        names = json.loads((out / MANIFEST).read_bytes())["files"]
        ours = [out / name for name in names if re.fullmatch(r"tables/\w+\.csv|figures/\w+\.(png|svg)", name)]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [path for path in ours if path not in files and path.is_file()]
