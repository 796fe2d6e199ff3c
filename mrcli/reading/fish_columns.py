"""Unread columns of a form of fish that would change M, C or R: fates, tallies, second marks and fisheries."""

import re
from collections import Counter

from mrcli.forms.cells.codes import NO, YES
from mrcli.patterns import regex
from mrcli.prose import plural, quoted_list
from mrcli.reading.columns import all_like
from mrcli.reading.cues import names_a_fishery
from mrcli.reading.headings import Header, Heading, squash
from mrcli.reading.remedies import block, codes_block

FEW_CODES = 12
_DEAD = regex(r"(?i)(dead|died|morts?|mortality|killed|euthani[sz]ed|sacrificed|harvested|kept|not released)\b")
_TALLY = regex(
    r"((number|of|fish|count|daily) )*(tall(y|ied)|plus|extra|additional|(un|not )(sampled|measured))"
    r"( (fish|count|only|number|checked|examined|passed))*"
)
_SECOND_MARK = regex(r"(^| )(punch\w*|operc\w+|[lr]op|axillary|(2nd|second(ary)?) (mark|clip))( |$)")
_LOST_TAG = regex(r"(tag )?scar|tag (lost|loss|shed|wound)|(lost|shed) tag")
_CHECKED = regex(r"(checked|scanned|examined|inspected)( for)?( (tag|mark|clip)s?)?( y n)?")
_SEEN_BEFORE = regex(r"(repeat|resampled?|(previously|already) (sampled|seen|handled|counted|examined))( y n)?")


def _rows(texts: Counter[str], code: str) -> int:
    return sum(rows for text, rows in texts.items() if re.fullmatch(code, text.lower()))


def _deaths(heading: Heading, header: Header, texts: Counter[str]) -> str | None:
    """A column of fates at the first event, with the lines that read it as Released where it holds a few codes."""
    named = re.search(r"mort|dead|died|fate|^kept|^killed", squash(heading.text))
    dead = [text for text in texts if _DEAD.match(text) or (named and re.fullmatch(YES, text.lower()))]
    if squash(heading.text) == "status" and all_like(texts, "[adl]"):
        dead = [text for text in texts if text.lower() == "d"]
    about_release = re.fullmatch(
        r"(fish|release)?(status|disposition|disp|outcome)(code)?|releasecode", squash(heading.text)
    )
    coded = about_release and len(texts) > 1 and all_like(texts, r"\d{1,2}")
    if not (dead or coded) and (not named or all_like(texts, NO)):
        return None
    message = "This column was ignored. A fish that died leaves M only by N under Released, or by an exclusion."
    if not dead or "released" in header.fields or len(texts) > FEW_CODES or not header.texts[heading.index]:
        return message
    return (
        f"This column was ignored, so M holds {plural(sum(texts[text] for text in dead), 'fish', 'fish')} marked "
        f"{quoted_list(dead, 'or')} here, and the estimate may be too high. To take them out, add this to study.toml:"
        + block("[columns.tagging]", {"released": heading.text})
        + codes_block("tagging", "released", {text: "N" if text in dead else "Y" for text in texts})
    )


def _reading_it_as(field: str, form: str, heading: Heading, header: Header) -> str:
    """The end of a message, where the form has no such column yet."""
    if field in header.fields:
        return ""
    return " To read it so, add this to study.toml:" + block(f"[columns.{form}]", {field: heading.text})


def _marks(form: str, heading: Heading, header: Header, texts: Counter[str], rows: int) -> str | None:
    """An adipose clip is as a rule a hatchery's, unless nearly every tagged fish has one."""
    words, marked = " ".join(heading.words), _rows(texts, YES)
    on_most = form == "tagging" and marked >= 0.8 * rows and re.match(r"(ad|adipose)( fin)? ?clip", words)
    if marked and (on_most or (_SECOND_MARK.search(words) and "clip" not in header.fields)):
        return (
            "This column was ignored. If it is the second mark, fish that lost their tags are missing from R, and the "
            f"estimate is too high. Both events' forms need it.{_reading_it_as('clip', form, heading, header)}"
        )
    if marked and form == "asl" and _LOST_TAG.fullmatch(words):
        return (
            "This column was ignored. If it shows fish that lost their tags, they are in R only with lost under Tag "
            f"Number or Y under Recapture.{_reading_it_as('recapture', form, heading, header)}"
        )
    if form != "tagging" and re.fullmatch(r"(tag(ging)?|release) year|year (tagged|released)", words):
        return "This column was ignored, so a tag of any year is in R if its number was released this season."
    return None


def _not_examined(heading: Heading, texts: Counter[str]) -> str | None:
    words = " ".join(heading.words)
    if _CHECKED.fullmatch(words) and (rows := _rows(texts, NO)):
        why = "not checked for marks"
    elif _SEEN_BEFORE.fullmatch(words) and (rows := _rows(texts, YES)):
        why = "seen before"
    else:
        return None
    return (
        f"This column was ignored, so the {plural(rows, 'row')} of fish {why} are used like any other, which can make "
        "C too high. To leave them out, exclude them, or choose rows with --where."
    )


def _returns(heading: Heading, header: Header, texts: Counter[str]) -> str | None:
    returned = [text for text in texts if names_a_fishery(text)]
    if not returned or "source" in header.fields or not header.texts[heading.index]:
        return None
    return (
        f"This column was ignored, so R holds the {plural(sum(texts[text] for text in returned), 'row')} with "
        f"{quoted_list(returned, 'or')} here. Returns from a fishery make the estimate too low. If they are such, "
        "add this to study.toml, naming the fishery:"
        + block("[columns.recoveries]", {"source": heading.text})
        + codes_block("recoveries", "source", {text: "sport" if text in returned else "" for text in texts})
    )


def consequence_for_fish(form: str, heading: Heading, header: Header, texts: Counter[str], rows: int) -> str | None:
    """`texts` counts all of the column's cells if they are a few codes, and otherwise a sample. It has `rows` rows."""
    if _TALLY.fullmatch(" ".join(heading.words)) and all_like(texts, r"\d+") and texts.keys() - {"0", "1"}:
        return (
            "This column was ignored, so each row is one fish and those tallied here are not counted. Give them rows "
            "of their own, with a Count."
        )
    if form == "tagging" and (deaths := _deaths(heading, header, texts)):
        return deaths
    if len(texts) > FEW_CODES:
        return None
    if form == "recoveries" and (returns := _returns(heading, header, texts)):
        return returns
    return _marks(form, heading, header, texts, rows) or (_not_examined(heading, texts) if form == "asl" else None)
