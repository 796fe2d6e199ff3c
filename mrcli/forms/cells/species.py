"""Species names, as they are written in cells and in the headings of a weir's daily report."""

import re

from mrcli.forms.cells.conventions import Conventions

_SPELLINGS = {
    "Chinook": "chinook salmon|chinook|king salmon|kings?|ks",
    "coho": "coho salmon|coho|silver salmon|silvers?",
    "sockeye": "sockeye salmon|sockeye|red salmon|reds?",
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
}
_NAMES = list(_SPELLINGS)
_ANY = re.compile(r"\b(?:" + "|".join(f"({pattern})" for pattern in _SPELLINGS.values()) + r")\b")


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
    return name if name and not rest else words


def parse_species(text: str, column: Conventions) -> str:
    return species_name(text)
