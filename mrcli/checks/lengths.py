"""Whether a conversion between length types can be made, and can be trusted."""

from dataclasses import replace

import numpy as np

from mrcli.findings import VALUE, Choice, Finding, Place, choices, error, note, warning
from mrcli.results.phrases import listing, number, plural
from mrcli.season.lengths import FEWEST_PAIRS, Conversion, Fish
from mrcli.season.season import Check, Season
from mrcli.stats.line import Line

LIKELY_RATIO = (0.6, 1.6)
"""No two ways of measuring one fish differ by more."""
STRAY_SDS, STRAY_SHARE = 5, 0.05
"""A stray pair is this far from the line through the others, in SDs and as a share of its length."""
FAR_BEYOND, MANY_BEYOND = 0.25, 0.1
"""A length is far beyond the pairs by this share of their range, and this share of such lengths is many."""
_LONGEST_FIRST = (("TL", "FL", "MEF", "POF", "POH"), ("TL", "FL", "SL", "POH"))


def equation(conversion: Conversion, used: str | None) -> str:
    """Such as "MEF = -5.21 + 0.9134 FL"."""
    intercept, slope = conversion.coefficients or (0.0, 1.0)
    return f"{used} = {number(intercept, 2)} {'-' if slope < 0 else '+'} {number(abs(slope), 4)} {conversion.kind}"


def described(conversion: Conversion, used: str | None) -> str:
    source = "as given"
    if line := conversion.line:
        way = "one way at each event" if conversion.recaptures else "both ways"
        fit = f"r² {number(line.r_squared, 3)}, residual SD {number(line.residual_sd, 1)} mm"
        source = f"fitted to {line.n:,} fish measured {way} ({fit})"
    lengths = plural(len(conversion.lengths), "length was", "lengths were")
    return f"{lengths} converted by {equation(conversion, used)}, {source}."


def _given(used: str | None, kind: str) -> Choice:
    label = f"Convert by a known line, {used} = intercept + slope x {kind}"
    return choices.setting("line", label, "the intercept (mm) and slope", length_type=used, convert_lengths=VALUE)


def conversion_choices(season: Season) -> list[Choice]:
    """The ways in which mixed lengths could all be used."""
    used = season.length_type
    trial = replace(season, options=season.options | {"convert_lengths": "fit"}).lengths.conversions
    offers = [_given(used, trial[0].kind)] if len(trial) == 1 else []
    if trial and all(own.line for own in trial):
        label = f"Convert them to {used}, by the fish measured both ways"
        offers.insert(0, choices.setting("convert", label, length_type=used, convert_lengths="fit"))
    return offers


def _impossible(season: Season, own: Conversion, at: Place) -> Finding | None:
    used, kinds = season.length_type, [other.kind for other in season.lengths.conversions]
    if own.coefficients is None:
        message = (
            f"A line from {own.kind} to {used} needs {FEWEST_PAIRS} fish of different sizes measured both ways, and "
            f"there are {len(own.pairs)}. Give an intercept and a slope with --convert-lengths."
        )
        return error("no-conversion", message, at, [_given(used, own.kind)] if len(kinds) == 1 else [])
    if own.line is None and season.study.length_type is None:
        message = "An intercept and a slope need --length-type, to say which type they give."
        types = sorted({*kinds, *filter(None, [used])})
        offers = [choices.setting(kind.lower(), f"They give {kind}", length_type=kind) for kind in types]
        return error("no-conversion", message, at, offers)
    if own.line is None and len(kinds) > 1:
        return error("no-conversion", f"One intercept and slope cannot convert {listing(kinds)} alike.", at)
    for length in (min(own.lengths), max(own.lengths)):
        result = own.coefficients[0] + own.coefficients[1] * length
        if not LIKELY_RATIO[0] <= result / length <= LIKELY_RATIO[1]:
            advice = "Check the fish measured both ways." if own.line else "Give the intercept (mm), then the slope."
            message = f"{equation(own, used)} turns {number(length)} mm into {number(result)} mm. {advice}"
            return error("no-conversion", message, at)
    return None


def _wrong_way(own: Conversion, used: str | None, at: Place) -> list[Finding]:
    (intercept, slope), typical = own.coefficients or (0.0, 1.0), float(np.median(own.lengths))
    longer = intercept + slope * typical > typical
    for order in _LONGEST_FIRST:
        if used in order and own.kind in order and longer != (order.index(used) < order.index(own.kind)):
            message = (
                f"{equation(own, used)} makes fish {'longer' if longer else 'no longer'}, which {used} cannot be. "
                f"The line may run from {used} to {own.kind}, or the headings may be swapped."
            )
            return [warning("doubtful-conversion", message, at, cause="way")]
    return []


def _strays(season: Season, own: Conversion, line: Line) -> list[Finding]:
    findings = []
    for pair in own.pairs:
        off = abs(pair.used - line.at(pair.other))
        if off <= STRAY_SHARE * pair.used or abs(line.deleted_residual(pair.other, pair.used)) <= STRAY_SDS:
            continue
        message = (
            f"This fish is {pair.other:g} mm {own.kind} and {pair.used:g} mm {season.length_type}, which is far from "
            "the line through the others, and bends it. Check both lengths."
        )
        place = season.forms[pair.row.form].at(pair.row, "length")
        leave = choices.exclusion(place, "Its two lengths disagree", "Leave this fish out")
        findings.append(warning("doubtful-conversion", message, place, [leave], cause=str(place)))
    return findings


def _thin(season: Season, own: Conversion, line: Line, at: Place) -> list[Finding]:
    """The line's error is common to all that it converts, so more of them do not average it away."""
    lengths, fitted = np.array(own.lengths), [pair.other for pair in own.pairs]
    low, high = min(fitted), max(fitted)
    beyond = int((np.maximum(low - lengths, lengths - high) > FAR_BEYOND * (high - low)).sum())
    if beyond > MANY_BEYOND * len(lengths):
        message = (
            f"{beyond:,} of the {len(lengths):,} {own.kind} lengths lie well outside the {low:g} to {high:g} mm of the "
            "fish measured both ways, where the line may not hold."
        )
        return [warning("doubtful-conversion", message, at, cause="range")]
    fish: list[Fish] = [*season.tagged, *season.samples]
    measured = [row for row in fish if row.length]
    every = np.repeat([row.length or 0 for row in measured], [row.fish for row in measured])
    of_line = line.se_at(float(lengths.mean())) * len(lengths) / max(len(every), len(lengths))
    if len(every) > 1 and of_line > (of_mean := every.std(ddof=1) / len(every) ** 0.5) / 2:
        message = (
            f"The line rests on {line.n:,} fish. Its error could move the mean length by {number(of_line, 1)} mm (one "
            f"SE), which the sample's SE of {number(of_mean, 1)} mm leaves out."
        )
        return [warning("doubtful-conversion", message, at, cause="pairs")]
    return []


def check_conversions(season: Season) -> list[Finding]:
    if season.study.convert_lengths is None:
        return []
    at, used = Place(), season.length_type
    findings = list(season.lengths.findings)
    if not season.lengths.conversions:
        findings.append(note("lengths-converted", "No fish has only a length of another type, so none was converted."))
    for own in season.lengths.conversions:
        if fault := _impossible(season, own, at):
            findings.append(fault)
            continue
        findings += [note("lengths-converted", described(own, used), at), *_wrong_way(own, used, at)]
        if own.line:
            findings += _strays(season, own, own.line) or _thin(season, own, own.line, at)
    return list(dict.fromkeys(findings))


def _without_samples(season: Season) -> list[Finding]:
    return [] if season.asl else check_conversions(season)


CHECKS: list[Check] = [(("asl",), check_conversions), (("tagging",), _without_samples)]
