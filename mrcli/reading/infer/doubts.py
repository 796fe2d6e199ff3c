"""Columns whose every cell can be read, but which may not mean what they are read as."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from mrcli.findings import Choice, Finding, Place, choices, error, warning
from mrcli.forms.cells.ages import Age
from mrcli.forms.cells.codes import FISHERY_SOURCES
from mrcli.forms.cells.conventions import tidy
from mrcli.results.phrases import listing, plural, quoted

DOUBTED = ("sex", "age", "tag", "length", "count", "source")
"""The fields that are looked at."""
_FEW_REPEATS = 3
_MANY_REPEATS = 10
_FEW_DAYS = 14


_SEXES_REVERSED = re.compile(r"(?i)1 ?= ?f|2 ?= ?m|\bf\w* ?= ?1|\bm\w* ?= ?2")


def _reading(key: str, label: str, field: str, meanings: dict[str, str], at: Place) -> Choice:
    return choices.on_source(key, label, at, codes={field: meanings})


def _doubt(message: str, at: Place, *offers: Choice) -> list[Finding]:
    return [warning("doubtful-codes", message, at, offers)]


def reversed_sexes(texts: Counter[str], titles: Sequence[Sequence[str]], at: Place) -> list[Finding]:
    """A heading, or a key above the headings, in which 1 is a female, where the sexes are in figures."""
    if not (figures := [text for text in texts if text.removesuffix(".0") in ("1", "2")]):
        return []
    offers = [
        _reading(
            key,
            f"1 is {key} and 2 is {other}",
            "sex",
            {t: (key if t[0] == "1" else other)[0].upper() for t in figures},
            at,
        )
        for key, other in (("female", "male"), ("male", "female"))
    ]
    if _SEXES_REVERSED.search(at.column or ""):
        return [error("bad-code", "1 is usually male and 2 female, but this heading says otherwise.", at, offers)]
    legends = [cell for row in titles for cell in row if _SEXES_REVERSED.search(cell) and "male" in cell.lower()]
    if not legends:
        return []
    return _doubt(f"1 was read as male and 2 as female, but the sheet says {quoted(tidy(legends[0]))}.", at, *offers)


def _sexes_from_zero(texts: Counter[str], at: Place) -> list[Finding]:
    if {text.removesuffix(".0") for text in texts} != {"0", "1"}:
        return []
    offers = (
        _reading(
            f"one-{one}",
            f"1 is {one} and 0 is {zero}",
            "sex",
            {t: (zero if t[0] == "0" else one)[0].upper() for t in texts},
            at,
        )
        for one, zero in (("male", "female"), ("female", "male"))
    )
    return _doubt("1 was read as male and 0 as unknown, which leaves no females.", at, *offers)


def _one_sex_typed(values: Sequence[object], at: Place) -> list[Finding]:
    if len(sexes := {"F", "M"}.intersection(values)) != 1:
        return []
    typed = [index for index, value in enumerate(values) if value in sexes]
    blanks = typed[-1] - typed[0] + 1 - len(typed)
    if min(len(typed), blanks) < max(_MANY_REPEATS, 0.1 * len(typed)):
        return []
    message = (
        f"Every fish with a sex is {min(sexes)}, and {blanks:,} rows among them have none. Those are left out "
        "of the sex ratio. If a blank means the other sex, fill it in."
    )
    return [warning("doubtful-codes", message, at)]


def _source_typed_once(values: Sequence[object], at: Place) -> list[Finding]:
    """A Source on the first row of each block only. A blank one is the weir, and not the one above."""
    typed = [value for value in values if value]
    if not values or not values[0] or not 2 <= len(typed) < len(values) / 2 or any(a == b for a, b in pairwise(typed)):
        return []
    if not any(value in FISHERY_SOURCES and not after for value, after in pairwise(values)):
        return []
    message = "A blank Source is the weir, so those rows are in R. If a blank means the same as above, fill it in."
    return [warning("doubtful-codes", message, at)]


def _stand_in(field: str, text: str, rows: int, at: Place) -> list[Finding]:
    message = f"{text} was read as it stands, on {plural(rows, 'row')}, though it may mean none."
    return _doubt(message, at, _reading("blank", f"Read {text} as blank", field, {text: ""}, at))


def _nines(field: str, texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """Databases write 999 or 9999 for no value. A real one has others near it."""
    for text in (text for text in ("999", "9999", "99999") if text in texts):
        nines = int(text)
        near = sum(isinstance(v, int | float) and v != nines and 0.8 * nines < v < 1.25 * nines for v in values)
        if texts[text] > near and (texts[text] > 1 or nines > 999):
            return _stand_in(field, text, texts[text], at)
    return []


def _odd_tags(texts: Counter[str], at: Place) -> list[Finding]:
    """One number on many fish stands for no tag, and 101-110 for ten tags."""
    for text, rows in texts.most_common(1):
        repeated = rows >= (_FEW_REPEATS if len(set(text)) == 1 else _MANY_REPEATS)
        if repeated and text.isdigit() and len(text) > 2 and text.strip("0"):
            return _stand_in("tag", text, rows, at)
    if at.form == "asl" and (unknown := [text for text in texts if text.lower() in ("?", "unk", "unknown")]):
        message = (
            f"{listing(unknown)} was read as a tag that was seen but not read, on "
            f"{plural(sum(texts[text] for text in unknown), 'row')}. If those fish were not checked, exclude them."
        )
        tagged = _reading("tagged", "They were tagged", "tag", dict.fromkeys(unknown, "unread"), at)
        return _doubt(message, at, tagged, _reading("blank", "They had no tag", "tag", dict.fromkeys(unknown, ""), at))
    ranges = [
        text
        for text in texts
        if "-" in text and (ends := re.fullmatch(r"([1-9]\d*) ?- ?(\d+)", text)) and _is_range(ends[1], ends[2])
    ]
    firsts = {text.split("-")[0] for text in ranges}
    if not ranges or len(firsts) < len(ranges):
        return []
    message = (
        f"{listing(ranges, most=3)} may be a range of tags, but a row is one fish with one tag, so too few would be "
        "counted. Give each tag a row of its own."
    )
    return [warning("doubtful-codes", message, at)]


def _is_range(first: str, last: str) -> bool:
    return len(first) == len(last) and 0 < int(last[-9:]) - int(first[-9:]) < 500


def _odd_ages(texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """In the notation of Gilbert and Rich, 52 is a fish in its fifth year that went to sea in its second: 1.3."""
    pairs = {text: (int(text[0]), int(text[1])) for text in texts if re.fullmatch(r"\d\d", text)}
    fitting = {text: pair for text, pair in pairs.items() if 1 <= pair[1] <= 3 and pair[1] < pair[0] <= 8}
    old = sum(texts[text] for text in fitting if text >= "40")
    # Beside European ages, they are one crew's or one reader's.
    if len(fitting) == len(pairs) > 1 and 2 * old > sum(texts[text] for text in pairs):
        message = (
            f"Ages such as {listing(fitting, most=3)} may be Gilbert-Rich ages, in which 52 is the European 1.3. They "
            "were not read so."
        )
        european = {text: f"{sea - 1}.{total - sea}" for text, (total, sea) in fitting.items()}
        return _doubt(message, at, _reading("convert", "They are Gilbert-Rich ages", "age", european, at))
    no_sea = sorted(text for text in texts if re.fullmatch(r"[3-9]\.0", text))
    if no_sea and any(re.fullmatch(r"\d\.[1-8]", text) for text in texts):
        message = (
            f"{listing(no_sea)} were read as fish with no year at sea. They may be scale error codes that gained a "
            "point when the file was saved."
        )
        return _doubt(message, at, _reading("blank", "Leave those fish unaged", "age", dict.fromkeys(no_sea, ""), at))
    for text in ("99", "9.9"):
        if text in texts:
            return _stand_in("age", text, texts[text], at)
    ages = {str(age) for age in set(values) if isinstance(age, Age) and not age.in_years}
    at_sea = {age[2:] for age in ages}
    unheard_of = {age for age in ages if age[0] == "9" or (age[2:] in ("8", "9") and "7" not in at_sea)}
    unheard_of |= {"0.0"} & ages if len(at_sea) > 1 else set()
    if codes := [text for text in texts if text in unheard_of or ".".join(text) in unheard_of]:
        message = (
            f"{plural(sum(texts[text] for text in codes), 'row')} with {listing(codes, 'or')} were read as aged, "
            "though that is unlike the other fish's ages. It may mean an unreadable scale."
        )
        # Where the zones have a column each, the code is that of the years at sea.
        blanks = dict.fromkeys([*codes, *(["0"] if "0.0" in codes else [])], "")
        return _doubt(message, at, _reading("blank", "Leave those fish unaged", "age", blanks, at))
    return []


def _running_total(heading: str, values: Sequence[object], at: Place) -> list[Finding]:
    """Daily counts fall as a run ends, where a running total levels off."""
    counts = [value for value in values if isinstance(value, int)]
    if len(counts) < 2 or any(after < before for before, after in pairwise(counts)):
        return []
    long_rise = len(counts) >= _FEW_DAYS and 2 * len(set(counts)) > len(counts)
    levels_off = counts[2 * len(counts) // 3] > 0.8 * counts[-1]
    if not (long_rise and levels_off and counts[0] < 0.1 * counts[-1]) and not re.search(r"(?i)cum|to date", heading):
        return []
    message = (
        f"These counts never fall, so they may be a running total. As each day's fish they sum to {sum(counts):,}, "
        f"where the last is {counts[-1]:,}. If they are a total, head them Cum and add a Daily column."
    )
    return [warning("doubtful-codes", message, at)]


def doubts_about(field: str, texts: Counter[str], values: Sequence[object], at: Place) -> list[Finding]:
    """`texts` counts the column's cells as written, and `values` are what each was read as."""
    if field == "sex":
        return _sexes_from_zero(texts, at) or _one_sex_typed(values, at)
    if field == "source":
        return _source_typed_once(values, at)
    if field == "age":
        return _odd_ages(texts, values, at)
    if field == "tag":
        return _odd_tags(texts, at)
    running = _running_total(at.column or "", values, at) if (at.form, field) == ("weir", "count") else []
    return running or _nines(field, texts, values, at)
