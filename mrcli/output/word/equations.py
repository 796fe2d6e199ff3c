r"""Formulas as Word's own editable equations (OMML), from a small part of LaTeX's notation.

    x_i  x^2  x_{ij}^2    \frac{a}{b}    \hat{N}  \bar{r}    \sqrt{x}    \sum_i{term}    \text{var}

Round and square brackets grow to fit what they hold. Greek letters are typed as themselves, and spaces mean nothing.
"""

import re
from collections import deque
from xml.sax.saxutils import escape

_TOKEN = re.compile(r"\\text\{[^{}]*\}|\\[a-z]+|\d+(?:\.\d+)?|\S")
_CLOSERS = {"(": ")", "[": "]"}
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def _element(name: str, *parts: str) -> str:
    return f"<m:{name}>{''.join(parts)}</m:{name}>"


def _setting(name: str, value: object) -> str:
    return f'<m:{name} m:val="{value}"/>'


def _run(text: str, upright: bool = False) -> str:
    plain = _element("rPr", "<m:nor/>") if upright else ""
    return _element("r", plain, _FONT, f'<m:t xml:space="preserve">{escape(text)}</m:t>')


def _sequence(tokens: deque[str], closer: str | None = None) -> str:
    """Everything up to the closer, which is used up, or to the end."""
    parts = []
    while tokens and tokens[0] != closer:
        parts.append(_with_scripts(_atom(tokens), tokens))
    if closer:
        tokens.popleft()
    return "".join(parts)


def _script(sign: str, tokens: deque[str]) -> str:
    if not tokens or tokens[0] != sign:
        return ""
    tokens.popleft()
    return _atom(tokens)


def _with_scripts(base: str, tokens: deque[str]) -> str:
    below, above = _script("_", tokens), _script("^", tokens)
    if below and above:
        return _element("sSubSup", _element("e", base), _element("sub", below), _element("sup", above))
    if below:
        return _element("sSub", _element("e", base), _element("sub", below))
    if above:
        return _element("sSup", _element("e", base), _element("sup", above))
    return base


def _sum(tokens: deque[str]) -> str:
    below = _script("_", tokens)
    settings = _element("naryPr", _setting("chr", "∑"), _setting("limLoc", "undOvr"), _setting("supHide", 1))
    return _element("nary", settings, _element("sub", below), _element("sup"), _element("e", _atom(tokens)))


def _atom(tokens: deque[str]) -> str:
    token = tokens.popleft()
    if token == "{":
        return _sequence(tokens, "}")
    if token in _CLOSERS:
        brackets = _element("dPr", _setting("begChr", token), _setting("endChr", _CLOSERS[token]))
        return _element("d", brackets, _element("e", _sequence(tokens, _CLOSERS[token])))
    if token == r"\hat":
        return _element("acc", _element("accPr", _setting("chr", "\u0302")), _element("e", _atom(tokens)))
    if token == r"\bar":
        return _element("bar", _element("barPr", _setting("pos", "top")), _element("e", _atom(tokens)))
    if token == r"\frac":
        return _element("f", _element("num", _atom(tokens)), _element("den", _atom(tokens)))
    if token == r"\sqrt":
        return _element("rad", _element("radPr", _setting("degHide", 1)), _element("deg"), _element("e", _atom(tokens)))
    if token == r"\sum":
        return _sum(tokens)
    if token.startswith(r"\text{"):
        return _run(token.removeprefix(r"\text{").removesuffix("}"), upright=True)
    if token.startswith("\\") or token in ")]}^_":
        raise ValueError(f"{token} is out of place in a formula")
    return _run("−" if token == "-" else token)


def omml(formula: str) -> str:
    return _element("oMath", _sequence(deque(_TOKEN.findall(formula))))
