"""Unread columns beside the ages: a settled reading, the reader's error codes, or spawning checks."""

import re
from dataclasses import replace

from mrcli.findings import Place
from mrcli.forms.cells.codes import NO
from mrcli.forms.cells.conventions import is_blank, tidy
from mrcli.prose import plural, quoted
from mrcli.reading.columns import Grid, all_like, first_written, mapping_block, written
from mrcli.reading.headings import Header, Heading

_FEW = 3
_NEARLY_FULL = 0.9
_SPAWNED_BEFORE = r"(number )?(spawn\w* (checks?|marks?|history)|(repeat|previous|prior) spawn\w*)( y n)?"


def _aged_despite(codes: list[str], header: Header, grid: Grid) -> int:
    """The rows with an error code and an age that is all figures, in one column or in one for each zone."""
    zones = [grid[match.index] for match in header.matches if match.field == "age"]
    ages = (".".join(tidy(zone[index]) for zone in zones) for index in range(len(codes)))
    return sum(
        bool(re.fullmatch(r"\d[.,]?[1-9]", age))
        and not is_blank(code)
        and not re.fullmatch(f"{NO}|ok|good", code.lower())
        for code, age in zip(codes, ages, strict=True)
    )


def consequence_for_ages(heading: Heading, header: Header, grid: Grid, at: Place) -> str | None:
    words, cells = " ".join(heading.words), grid[heading.index]
    if "error" in words and (rows := _aged_despite(list(map(tidy, cells)), header, grid)) >= _FEW:
        return (
            f"This column was ignored, so the ages on {plural(rows, 'row')} with an error code are used in full. Write "
            "x for a zone that could not be read, as in x.3, and leave a guess blank."
        )
    used = next(match for match in header.matches if match.field == "age" and not match.part)
    ages = grid[used.index]
    if re.fullmatch(_SPAWNED_BEFORE, words) and len(written(cells)) > 1 and "s" not in "".join(written(ages)).lower():
        return (
            "This column was ignored. Spawning history comes only from the age, as in 2.2s1, so repeat spawners count "
            "as initial."
        )
    if not re.search(r"resolved|agreed|consensus|final", words):
        return None
    differing = sum(bool(theirs) and tidy(ours) != tidy(theirs) for ours, theirs in zip(ages, cells, strict=True))
    if not differing or not all_like(first_written(cells), r"[0-4rx]\.[1-6](s\d?)*"):
        return None
    message = f"This column was ignored, but its ages differ from {quoted(used.text)} on {plural(differing, 'row')}."
    if written(cells).total() < _NEARLY_FULL * written(ages).total():
        return f"{message} If they are the right ones, copy them over."
    return (
        f"{message} To read it instead, add this to study.toml:{mapping_block(at.form, replace(heading, field='age'))}"
    )
