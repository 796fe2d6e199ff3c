"""Reading study.toml, and laying options over it."""

import re
import tomllib
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from mrcli.findings import DataError, Place, UsageError, error
from mrcli.reading.edits import Correction
from mrcli.reading.files.delimited import decode
from mrcli.results.phrases import NO_BREAK, did_you_mean, listing, quoted
from mrcli.season.source_entry import SourceEntry
from mrcli.season.study import PER_SPECIES, Radio, Study

PASTED_TABLE = re.compile(r"(?m)^[ \t]*\[(ignore|columns\.\w+|codes\.\w+\.\w+)\][ \t]*(#.*)?$")
_TIME_STRATA = ("strata", "strata_ends", "period_days")


def _reason(problem: ErrorDetails) -> str:
    if problem["type"] == "missing":
        return "is missing"
    reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").replace("tuple", "list")
    if problem["type"] in ("less_than_equal", "greater_than_equal") and str(problem["loc"][0]).endswith(
        ("alpha", "confidence", "objective")
    ):
        reason += " (write 0.95 for 95%)"
    return reason if problem["type"] == "value_error" else f"{reason}, not {quoted(problem['input'])}"


def _problems(failure: ValidationError, path: Path, table: str = "") -> DataError:
    findings = []
    for problem in failure.errors():
        name = table + " ".join(f"entry {p + 1}" if isinstance(p, int) else p for p in problem["loc"])
        if problem["type"] == "extra_forbidden":
            known = [*Study.model_fields, *Radio.model_fields, *Correction.model_fields]
            known += [info.alias or key for key, info in SourceEntry.model_fields.items()]
            word = str(problem["loc"][-1])
            hint = " It belongs in another table, or above them all." if word in known else ""
            message = f"{quoted(word)} is not a known key here.{hint or did_you_mean(word, known)}"
        else:
            reason = _reason(problem)
            message = (f"The setting {reason}" if name else f"In this file, {reason}").rstrip(".") + "."
        findings.append(error("bad-study", message.replace("?.", "?"), Place(path.name, column=name or None)))
    return DataError(*findings)


def _merge(settings: dict[str, Any], more: dict[str, Any]) -> None:
    for name, value in more.items():
        known = settings.setdefault(name, value)
        if isinstance(known, dict) and isinstance(value, dict) and known is not value:
            _merge(known, value)
        elif isinstance(known, list) and isinstance(value, list) and known is not value:
            known += value
        elif known != value:
            raise ValueError(f"{name} is given twice, as {quoted(known)} and as {quoted(value)}")


def _parsed(text: str) -> dict[str, Any]:
    """TOML refuses a table that is named twice, which is easily done by pasting."""
    starts = [0, *(match.start() for match in PASTED_TABLE.finditer(text)), len(text)]
    settings: dict[str, Any] = {}
    for start, end in pairwise(starts):
        _merge(settings, tomllib.loads("\n" * text.count("\n", 0, start) + text[start:end]))
    return settings


def study_text(path: Path) -> str:
    """The file with plain line ends, or "" if there is none yet."""
    try:
        return re.sub(r"\r\n?", "\n", decode(path.read_bytes())[0]).replace(NO_BREAK, " ")
    except FileNotFoundError:
        return ""
    except OSError as problem:
        raise DataError(
            error("bad-study", f"The file cannot be read ({problem.strerror}).", Place(path.name))
        ) from None


def read_study(path: Path, text: str | None = None) -> Study:
    """Raises DataError with every problem in the file. `text` is read in place of what the file holds."""
    place = Place(path.name)
    try:
        settings = _parsed(study_text(path) if text is None else text)
    except (ValueError, RecursionError) as problem:
        message = f'This is not valid TOML: {problem}. Text needs straight quotes, as in species = "coho".'
        raise DataError(error("bad-study", message, place)) from None
    try:
        study = Study.model_validate(settings)
    except ValidationError as failure:
        raise _problems(failure, path) from None
    for species, own in study.for_species.items():
        if unknown := sorted(own.keys() - set(PER_SPECIES)):
            message = f"[for_species.{species}] cannot hold {listing(unknown)}, only {listing(PER_SPECIES, most=20)}."
            raise DataError(error("bad-study", message, place))
        try:
            Study.model_validate(own)
        except ValidationError as failure:
            raise _problems(failure, path, f"for_species.{species} ") from None
    return study


def overridden(study: Study, options: Mapping[str, Any]) -> Study:
    """The study with options laid over it. None means that an option was not given."""
    given = {name: value for name, value in options.items() if value is not None}
    if not given:
        return study
    try:
        checked = Study.model_validate(given)
    except ValidationError as failure:
        reasons = (f"--{str(p['loc'][0]).replace('_', '-')} {_reason(p)}" for p in failure.errors())
        raise UsageError("; ".join(reasons) + ".") from None
    ways = [name for name in _TIME_STRATA if name in given]
    if len(ways) > 1:
        raise UsageError(f"Give only one of {listing('--' + way.replace('_', '-') for way in ways)}.")
    replaced = [*given, *(_TIME_STRATA if ways else ())]
    if given.get("by") == "sex":
        replaced.append("length_breaks")
    if "length_breaks" in given and study.by == "sex":
        replaced.append("by")
    return study.model_copy(update={name: getattr(checked, name) for name in replaced})


def for_species(study: Study, species: str | None) -> Study:
    """The study as it applies to one species. A goal or scheme at the top belongs to the study's own species."""
    if study.species is not None and species != study.species:
        study = study.model_copy(update={"escapement_goal": (), "sampling": None})
    return overridden(study, study.for_species.get(species or "", {}))
