"""Species names, as they are written in cells and in the headings of a weir's daily report."""

import difflib
import re

from mrcli.forms.cells.conventions import Conventions

_SPELLINGS = {
    "Chinook": "chinook salmon|chinooks?|king salmon|kings?|ks",
    "coho": "coho salmon|cohos?|silver salmon|silvers?",
    "sockeye": "sockeye salmon|sockeyes?|red salmon|reds?",
    "chum": "chum salmon|chums?|dog salmon",
    "pink": "pink salmon|pinks?|humpy|humpies",
    "steelhead": "steelhead trout|steelhead kelts?|steelhead|kelts?|sthd",
    "rainbow trout": "rainbow trout|rainbows?|rbt",
    "cutthroat trout": "cutthroat trout|cutthroat",
    "Dolly Varden": "dolly varden|dollies|dolly|dv",
    "Arctic char": "arctic char|char",
    "Arctic grayling": "arctic grayling|grayling",
    "northern pike": "northern pike|pike",
    "longnose sucker": "longnose suckers?|suckers?",
    "lamprey": "pacific lampreys?|lampreys?",
    "whitefish": "humpback whitefish|whitefish",
    "burbot": "burbot",
    **{name: name for name in ("atlantic salmon", "lake trout", "brook trout", "brown trout", "bull trout")},
    **{name: name for name in ("round whitefish", "broad whitefish", "sheefish", "kokanee", "eulachon", "walleye")},
}
_NAMES = list(_SPELLINGS)
_ANY = re.compile(r"\b(?:" + "|".join(f"({pattern})" for pattern in _SPELLINGS.values()) + r")\b")
_SHORT = {
    **{"410": "Chinook", "420": "sockeye", "430": "coho", "440": "pink", "450": "chum", "540": "steelhead"},
    **{"chin": "Chinook", "sock": "sockeye"},
}
"""ADF&G's species codes, and clipped names."""

SEA_RUN = frozenset({"Chinook", "coho", "sockeye", "chum", "pink", "steelhead", "atlantic salmon"})


def split_species(words: str) -> tuple[str | None, str]:
    """The species named in lower-case text, and the text without it."""
    match = _ANY.search(words)
    if match is None or match.lastindex is None:
        return None, words
    return _NAMES[match.lastindex - 1], (words[: match.start()] + words[match.end() :]).strip()


def species_name(text: str) -> str:
    """One spelling for each species; an unfamiliar name is kept, in lower case."""
    words = text.lower().strip(" .")
    name, rest = split_species(words)
    return name if name and not rest else _SHORT.get(words, words)


def is_known_species(name: str) -> bool:
    return name in _SPELLINGS


def species_like(text: str) -> str | None:
    """The known species that an unfamiliar name may be a slip for."""
    spellings = {s.replace("s?", ""): name for name, pattern in _SPELLINGS.items() for s in pattern.split("|")}
    close = difflib.get_close_matches(text.lower(), [s for s in spellings if len(s) > 3], n=1, cutoff=0.75)
    # "tiger trout" is no slip for "lake trout": what differs must itself be alike.
    if close and difflib.SequenceMatcher(None, text.lower().split()[0], close[0].split()[0]).ratio() >= 0.7:
        return spellings[close[0]]
    return None


def parse_species(text: str, column: Conventions) -> str:
    return species_name(text)
