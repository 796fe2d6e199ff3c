"""The words of a heading, and which of them name each field."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from mrcli.forms import vocabulary
from mrcli.forms.base import Row, columns_of
from mrcli.forms.cells.conventions import tidy

# --- The words of a heading, with its hints and its units.

_WORDS = vocabulary.load("heading_words")
LENGTH_UNITS = vocabulary.meanings(_WORDS["length_units"])
UNITS = LENGTH_UNITS | vocabulary.meanings(_WORDS["temperature_units"])
_SYNONYMS = vocabulary.meanings(_WORDS["synonyms"])
_HINT_WORDS = {*UNITS, *_WORDS["hints"].split()}
_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]?")
_LOGGER_DETAIL = re.compile(r"(gmt|utc) ?[+-][\d:]*|\(lgr.*|^ch ?:? ?\d+ ?-|\b(ak|[aehmp])[sd]t\b|\b(utc|gmt)\b")


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    text = _CAMEL_JOINT.sub(" ", tidy(text[:200])).lower()
    words = _WORD.findall(_LOGGER_DETAIL.sub("", text).replace("#", " number ").replace("%", " percent "))
    return tuple(_SYNONYMS.get(word, word) for word in words)


def squash(text: str) -> str:
    """A heading without its case, spacing and punctuation."""
    return "".join(words_of(text))


def is_hint(text: str) -> bool:
    """Whether the text says only how cells are written, as (Y/N) and mm do."""
    return _HINT_WORDS.issuperset(words_of(text))


@lru_cache(maxsize=4096)
def without_brackets(text: str) -> tuple[tuple[str, ...], bool]:
    """The words outside any brackets, and whether the brackets held more than a hint."""
    text = tidy(text[:200])
    if "(" not in text and "[" not in text:
        return words_of(text), False
    telling = not all(map(is_hint, _BRACKETS.findall(_LOGGER_DETAIL.sub("", text.lower()))))
    return words_of(_BRACKETS.sub(" ", text)), telling


# --- Which words name each field, so that a heading is understood in any order and with any filler.

FILLER = frozenset(_WORDS["filler"].split())
DIRECTIONS = vocabulary.meanings(_WORDS["directions"])
DIRECTION_CELLS = DIRECTIONS | vocabulary.codes("direction")
_ABBREVIATIONS = vocabulary.meanings(_WORDS["abbreviations"])


class Rule(NamedTuple):
    """A heading names `field` if it has a word from each set in `needs`, and no words but those and `may`.

    With `part`, the column holds one piece of the field, such as the month of a date.
    """

    field: str
    needs: tuple[frozenset[str], ...]
    may: frozenset[str]
    forms: tuple[str, ...]
    part: str | None

    @property
    def words(self) -> frozenset[str]:
        return self.may.union(*self.needs)


def _rule(field: str, needs: str, may: str = "", forms: str = "", part: str | None = None) -> Rule:
    """`needs` is sets of words joined by "+". With no `forms`, the rule serves every form that has the field."""
    groups = tuple(frozenset(group.split()) for group in needs.split("+"))
    return Rule(field, groups, frozenset(may.split()), tuple(forms.split()), part)


_HANDLED = "sample sampling sampled capture captured catch caught collection collected observed observation field"
_FIRST = "mark marked marking tagged tagging release released new applied given"
_SECOND = "recap recapture recaptured recovery recovered seen read existing"
_ID = "id code number"
_TAG, _TAG_KIND = "tag floy pit spaghetti", f"{_ID} anchor t bar tbar external dart fish observed"
_LENGTH = "length len lgth lngth fl tl sl mef metf mefl poh meh mehp fork mideye"
_LENGTH_KIND = "total standard snout tip nose tail caudal mid eye me to from post orbit orbital hypural plate body " + (
    f"measured {' '.join(LENGTH_UNITS)}"
)
_YEARS = "age years yrs winters"
_COUNTED = "count counts counted daily passage passed passing number today"
_AT_WEIR = "weir through past day live adult adults salmon"
_CUMULATIVE = "cum cumulative cumul cumm ytd running"
_TEMPERATURE, _DEGREES = "temp temps temperature temperatures", f"water h2o river stream deg degrees {' '.join(UNITS)}"
_HOW_MANY = "number count total daily"

RULES = (
    _rule("date", "date", f"time {_HANDLED} count counted survey interview landing landed delivery fished report"),
    _rule("date", "date", f"time tag {_FIRST}", "tagging radio"),
    _rule("date", "date", f"time {_SECOND}", "recoveries asl"),
    _rule("date", "year yr yyyy season", f"run return calendar count survey {_HANDLED}", part="year"),
    _rule("date", "month mon mo mm", f"count survey {_HANDLED}", part="month"),
    _rule("date", "day dd", f"month count survey {_HANDLED}", part="day"),
    _rule("date", "julian doy", "day date number", part="ordinal"),
    _rule("date", "day + year", part="ordinal"),
    _rule("start", "year yr season", part="year"),
    _rule("start", "start begin beginning first opening + date day", "stratum period"),
    _rule("end", "end ending last closing + date day", "stratum period"),
    _rule("tag", _TAG, _TAG_KIND),
    _rule("tag", _TAG, f"{_TAG_KIND} {_FIRST}", "tagging radio"),
    _rule("tag", _TAG, f"{_TAG_KIND} {_SECOND}", "recoveries asl"),
    _rule("tag_color", "color", f"{_TAG} anchor code"),
    _rule("tag_color", "color", f"{_TAG} {_FIRST}", "tagging"),
    _rule("tag_color", "color", f"{_TAG} {_SECOND}", "recoveries asl"),
    _rule("radio_tag", "radio transmitter", f"tag {_ID} freq frequency"),
    _rule("recapture", "recap recapture recaptured", "status flag is was"),
    _rule("recapture", "marked tagged", "is was already previously", "asl"),
    _rule("released", "alive", "release released was", "tagging"),
    _rule("clip", "clip clipped", "fin type side code present"),
    _rule("sex", "sex gender", f"id code m f u male female {_HANDLED}"),
    _rule("sex", "m male + f female", "or"),
    _rule("length", f"size + {' '.join(set(LENGTH_UNITS) - {'in'})}"),
    _rule("length_type", "length len meas measure measurement + type method kind", "id code"),
    _rule("length", _LENGTH, f"{_LENGTH_KIND} {_HANDLED}"),
    _rule("length", _LENGTH, f"{_LENGTH_KIND} {_FIRST}", "tagging"),
    _rule("length", _LENGTH, f"{_LENGTH_KIND} {_SECOND}", "asl"),
    _rule("age", "age", "scale otolith european euro eu class code total years yrs yr final consensus read"),
    _rule("age", f"fw fresh freshwater river stream smolt + {_YEARS}", "water scale", part="fresh"),
    _rule("age", "fw fresh freshwater river", part="fresh"),
    _rule("age", f"sw salt saltwater ocean marine sea + {_YEARS}", "water scale", part="sea"),
    _rule("age", "sw salt saltwater ocean marine", part="sea"),
    _rule("species", "species spp sp", "id code name common"),
    _rule("site", "site location", f"id code name count weir {_HANDLED}"),
    _rule("site", "site location", f"name {_FIRST}", "tagging"),
    _rule("site", "site location", f"name {_SECOND}", "recoveries asl"),
    _rule("site", "weir + name", forms="weir"),
    _rule("comments", "comment comments note notes remark remarks", "field crew other general additional 1 2 3"),
    _rule("count", "count qty quantity", "caught", "tagging recoveries asl"),
    _rule("count", "number count + seen observed", forms="recoveries"),
    _rule("source", "recovery + method type", forms="recoveries"),
    _rule("count", "count counted number", "live total observed seen", "surveys"),
    _rule("count", _COUNTED, _AT_WEIR, "weir"),
    _rule("count", "through past + weir", "live adult adults salmon", "weir"),
    _rule("count", "daily", f"{_COUNTED} {_AT_WEIR} total escapement", "weir"),
    _rule("count", "direction", "travel migration passage", "weir", part="direction"),
    _rule("cumulative", _CUMULATIVE, f"{_COUNTED} {_AT_WEIR} total season"),
    _rule("cumulative", "count total passage + to + date", "season"),
    _rule("cumulative", f"{_CUMULATIVE} + escapement", "total season", part="escapement"),
    _rule("cumulative", "escapement + to + date", "total season", part="escapement"),
    _rule("samples", "sample samples sampled", "daily number count n asl awl taken size today"),
    _rule("females", "female females", "daily number count n sampled sample"),
    _rule("females", "percent pct percentage proportion + female females", "sample samples sampled", part="percent"),
    _rule("harvest", "harvest harvested", "daily number count above weir upstream sport", "weir"),
    _rule("timed_count", "timed", "daily count counts"),
    _rule("stage", "stage gauge gage", "water river stream staff height level cm m"),
    _rule("stage", "water river stream + level height depth", "cm m"),
    _rule("temp_pm", f"{_TEMPERATURE} + pm evening afternoon", _DEGREES),
    _rule("temp_am", _TEMPERATURE, f"{_DEGREES} am morning"),
    _rule("temperature", _TEMPERATURE, _DEGREES),
    _rule("clarity", "clarity visibility", "water river"),
    _rule("boats", "boat boats", "rafts canoes daily number count through over weir"),
    _rule("rafts", "raft rafts", "daily number count through over weir"),
    _rule("canoes", "canoe canoes", "daily number count through over weir"),
    _rule("hours_missed", "hours hrs + missed missing out down lost inoperable uncounted", "data weir number"),
    _rule("estimated", "estimated interpolated imputed", "is was flag day"),
    _rule("estimated", "type method status", "count data passage record observation observed"),
    _rule("retained", "retained kept", f"{_HOW_MANY} bycatch sold"),
    _rule("released", "released", f"{_HOW_MANY} bycatch", "deliveries creel"),
    _rule("harvested", "harvested harvest kept retained", _HOW_MANY),
    _rule("harvest", "harvested harvest", "number total reported", "households"),
    _rule("salmon", "salmon", f"{_HOW_MANY} harvest harvested landed delivered catch"),
    *(_rule(name, name, f"{_ID} name") for name in ("fishery", "angler", "community", "reach", "tower", "stock")),
    _rule("permit", "permit", f"{_ID} cfec"),
    _rule("permits", "permits", "number count total fished fishing"),
    _rule("hours", "hours hrs", "fished fishing effort angler total"),
)

_KNOWN = FILLER.union(DIRECTIONS, *(rule.words for rule in RULES))


@lru_cache(maxsize=4096)
def unglued(word: str) -> tuple[str, ...]:
    """A database's COUNTLOCATIONID as its words, spelled out. A word not wholly of known ones is left alone."""
    if word in _ABBREVIATIONS:
        return (_ABBREVIATIONS[word],)
    if word in _KNOWN or not 4 <= len(word) <= 40:
        return (word,)
    for cut in range(len(word) - 2, 1, -1):
        if word[:cut] in _KNOWN:
            rest = ("number",) if word[cut:] in ("no", "num") else unglued(word[cut:])
            if _KNOWN.issuperset(rest):
                return (word[:cut], *rest)
    return (word,)


@cache
def _rules_of(model: type[Row]) -> list[tuple[Rule, frozenset[str]]]:
    own = (rule for rule in RULES if rule.field in columns_of(model) and (not rule.forms or model.form in rule.forms))
    return [(rule, rule.words | FILLER) for rule in own]


def rule_for(model: type[Row], words: Sequence[str]) -> Rule | None:
    """The first rule that accounts for all of the words."""
    present = set(words)
    for rule, allowed in _rules_of(model):
        if present <= allowed and all(present & group for group in rule.needs):
            return rule
    return None
