"""Words by which free text tells of a death, a fishery or a lost count. They raise warnings, and change no count."""

import re

DEATH = re.compile(
    r"\b(dead|died|dying|deaths?|deceased|morts?|mortalit(y|ies)|killed|euthani[sz]ed|sacrificed|doa|belly.up|floater"
    r"|eaten|for brood ?stock|(did not|didn't) (revive|recover|survive))\b",
    re.I,
)
_NOT_A_SCAR = r"(?![- ]?(mark|scar|wound|damage))"
FISHERIES = {
    "subsistence": re.compile(r"\b(subsistence|fish camp)\b", re.I),
    "personal use": re.compile(r"\b(personal.use|dip.?netters?)\b", re.I),
    "sport": re.compile(r"\b(anglers?|sport(fish\w*)?|guided?|fly.?fish\w*|rod (and|&) reel|creel)\b", re.I),
    "commercial": re.compile(
        rf"\b(commercial(ly)?|comm.? ?fish\w*|(set|drift).?net(s|ters?)?\b{_NOT_A_SCAR}|gill.?netters?|seiners?"
        r"|purse.seine|trollers?|cannery|processor|tender|fish ticket)\b",
        re.I,
    ),
}
SOME_FISHERY = re.compile(
    rf"\b(harvested|fishery|fisherm[ae]n|gill.?net\b{_NOT_A_SCAR}|caught by|(called|phoned|mailed|turned) in"
    r"|voluntary)\b",
    re.I,
)
_ANOTHER_SOURCE = re.compile(
    r"(?i)\b(dead|morts?|carcass(es)?|wash\w* ?up|survey|snorkel|found|sport|commercial|comm|subsistence|harvest|creel"
    r"|brood ?stock)\b"
)
WEIR_OUT = re.compile(
    r"\b(flood(s|ed|ing)?|submerged|under ?water|(over-?)?topp(ed|ing)|(washed|blown|blew) ?(out|away)|(wash|blow)-?out"
    r"|(weir|panels?|pickets?|video|camera) (is |was |were |went |still )*(out|down|sunk|sank|collapsed|failed)"
    r"|water over|not fish.?tight|breach(ed)?|holes? (in|under)|inoperable|inoperative|not operat\w+|out of operation"
    r"|(no|partial|incomplete) count|not counted|(unable to|could not|couldn't|did not|didn't) count)\b",
    re.I,
)
ESTIMATE = re.compile(
    r"\b(estimat\w*|est|interpolat\w*|extrapolat\w*|imputed|guess\w*|filled.in"
    r"|(avg|average|mean) of \w+( \w+)? days)\b",
    re.I,
)
NOT_CHECKED = re.compile(
    r"\b((not|un)[ -]?(checked|scanned|examined)( for (tag|mark|clip)\w*| *$)|(tags|marks) (were )?not visible"
    r"|(too \w+|unable|not able) to (check|scan|see) (for )?(tag|mark)\w*"
    r"|could(n't| not) (check|see) (for )?(tag|mark)s)",
    re.I,
)


def names_a_fishery(text: str) -> bool:
    return any(words.search(text) for words in (*FISHERIES.values(), SOME_FISHERY))


def is_another_source(text: str) -> bool:
    """Whether a site, gear or kind of sample is not that of live fish counted at a weir."""
    return bool(_ANOTHER_SOURCE.search(text))
