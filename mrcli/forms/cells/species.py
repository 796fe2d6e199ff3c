"""Species names, as they are written in cells and in the headings of a weir's daily report."""

import difflib
import re

from mrcli.forms import vocabulary
from mrcli.forms.cells.conventions import Conventions

_SPELLINGS: dict[str, list[str]] = vocabulary.load("codes")["species"]
_NAMES = list(_SPELLINGS)
_ANY = re.compile(r"\b(?:" + "|".join(f"({'|'.join(own)})" for own in _SPELLINGS.values()) + r")\b")
_SHORT = vocabulary.codes("species_code")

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
    spellings = vocabulary.codes("species")
    close = difflib.get_close_matches(text.lower(), [s for s in spellings if len(s) > 3], n=1, cutoff=0.75)
    # "tiger trout" is no slip for "lake trout": what differs must itself be alike.
    if close and difflib.SequenceMatcher(None, text.lower().split()[0], close[0].split()[0]).ratio() >= 0.7:
        return spellings[close[0]]
    return None


def parse_species(text: str, column: Conventions) -> str:
    return species_name(text)
