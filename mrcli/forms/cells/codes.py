"""Cells that hold one of a few codes: yes or no, sex, fin clip, length type and the like."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from mrcli.forms import vocabulary
from mrcli.forms.cells.conventions import CellError, Conventions

T = TypeVar("T")

_YES_NO = vocabulary.load("codes")["yes_no"]
YES, NO, _UNKNOWN = ("|".join(_YES_NO[meaning]) for meaning in ("yes", "no", "unknown"))
_FIN = re.compile(
    r"(?:(?:yes|y) ?)?(?:(?P<side>l|r|left|right|lt|rt) ?(?P<paired>p|v|pec|pect|pectoral|pelvic|pelv|ventral)?"
    r"|(?P<single>ad|ac|adc|adipose|adclip|(?:upper |lower )?caudal|uc|lc|dorsal|anal)|clip|clipped)"
    r"(?: fin)?(?: clip(?:ped)?)?"
)
_LENGTH_TYPES = {
    "POF": r"(post ?orbit\w*).*fork|pof",
    "POH": r"poh|meh|mehp|hypural",
    "MEF": r"mef|metf|mefl|me (to )?f(ork)?|mid(dle)? ?(of )?(the )?eye",
    "TL": r"tl|total|(snout|nose) to (the )?(tip|end)",
    "SL": r"sl|standard",
    "FL": r"fl|sf|tsf|fork|snout",
}

FISHERY_SOURCES = ("sport", "commercial", "subsistence", "personal use")


class Clip(NamedTuple):
    """Whether a fin was clipped and, where the cell says, which: "R", "RP", "LV" or a single fin such as "AD"."""

    clipped: bool
    fin: str = ""

    def may_be(self, other: "Clip") -> bool:
        return self.fin.startswith(other.fin) or other.fin.startswith(self.fin)


def _code(text: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", text.lower()).rstrip(".")


def _one_of(kind: str, expected: str, shared: Mapping[str, T], own: Mapping[str, T]) -> Callable[[str, Conventions], T]:
    """`shared` gives the value of "yes", "no" or "unknown", and `own` that of the kind's other meanings."""
    table = {spelling: value for meaning, value in shared.items() for spelling in _YES_NO[meaning]}
    table |= {spelling: {**shared, **own}[meaning] for spelling, meaning in vocabulary.codes(kind).items()}

    def parse(text: str, column: Conventions) -> T:
        try:
            return table[_code(text)]
        except KeyError:
            raise CellError("bad-code", f"is not {expected}") from None

    return parse


def _as_named(kind: str) -> dict[str, str | None]:
    return {meaning: meaning for meaning in vocabulary.load("codes")[kind] if meaning != "unknown"}


_TRUTH = {"yes": True, "no": False, "unknown": None}
parse_yes_no = _one_of("yes_no", "yes or no (Y, N, 1 or 0)", _TRUTH, {})
parse_recapture = _one_of("recapture", "yes or no (Y, N, 1 or 0)", _TRUTH, {})
parse_sex = _one_of("sex", "a sex (M, male or 1; F, female or 2; U if unknown)", {"unknown": None}, _as_named("sex"))
parse_source = _one_of(
    "source", "a source (weir, seine, carcass, sport, commercial, subsistence or personal use)", {}, _as_named("source")
)
parse_seen = _one_of(
    "seen", "Y, N, not recording or weir out", {"yes": "seen", "no": "missed", "unknown": None}, _as_named("seen")
)


def length_type_in(text: str) -> str | None:
    """The way of measuring that a heading or a cell names, in letters or in words."""
    words = " ".join(re.findall(r"[a-z]+", text.lower()))
    if not words:
        return None
    return next((kind for kind, sign in _LENGTH_TYPES.items() if re.search(rf"\b({sign})\b", words)), None)


def parse_length_type(text: str, column: Conventions) -> str | None:
    kind = length_type_in(text)
    if kind is None and _code(text) not in _UNKNOWN.split("|"):
        raise CellError("bad-code", "is not a length type (FL, MEF, TL, SL, POH or POF)")
    return kind


def parse_estimated(text: str, column: Conventions) -> bool | None:
    """Whether a day's figure was filled in, by a yes or no or by the kind of count."""
    code = _code(text)
    if code in ("e", "*") or re.search(r"estimat|\best\b|interpol|extrapol|imput|model|filled|predict|missed", code):
        return True
    counted = r"count|observ|actual|live|video|visual|sonar|tower|weir|trap|complete|partial|census"
    if code in ("c", "ok", "good", "normal") or (
        re.search(counted, code) and not re.search(r"carcass|dead|mort|down", code)
    ):
        return False
    if re.fullmatch(rf"{YES}|{NO}", code) or code in _UNKNOWN.split("|"):
        return parse_yes_no(text, column)
    raise CellError("bad-code", "does not say whether live fish were counted or estimated")


def parse_clip(text: str, column: Conventions) -> Clip | None:
    """`Y-R`, `RP` and `yes` are clips; `n` is none."""
    code = _code(text)
    if code in _UNKNOWN.split("|"):
        return None
    code = " ".join(re.sub(r"[-/,:()]", " ", code).split())
    if re.fullmatch(rf"({NO}|no clip|nc|unclipped|not clipped)( (n|na|n a|l|r))?", code):
        return Clip(False)
    if re.fullmatch(YES, code):
        return Clip(True)
    if match := _FIN.fullmatch(code):
        if single := match["single"]:
            if single in ("uc", "lc") or single.endswith("caudal"):
                return Clip(True, "CAUDAL")
            return Clip(True, "AD" if single == "ac" else single[:2].upper())
        paired = "V" if match["paired"] in ("pelvic", "pelv") else (match["paired"] or "")[:1]
        return Clip(True, ((match["side"] or "")[:1] + paired).upper())
    raise CellError("bad-code", "is not a fin clip (Y, N, or a fin such as Y-R, RP, LV or AD)")


def parse_label(text: str, column: Conventions) -> str:
    """A name that sorts rows into groups. `12.0`, which Excel makes of 12, is 12."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def is_total(name: str) -> bool:
    return vocabulary.says("total", _code(name))


def parse_part(text: str, column: Conventions) -> str | None:
    """A name for part of something, where "Total" or "All" means the same as no name: the whole."""
    return None if is_total(text) else parse_label(text, column)


def parse_batch_mark(text: str, column: Conventions) -> str | None:
    return (
        None if re.fullmatch(r"n|no|0|false|unmarked|not marked|no marks?", _code(text)) else parse_label(text, column)
    )


def parse_text(text: str, column: Conventions) -> str:
    return text
