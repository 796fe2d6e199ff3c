"""The selectivity decision table (Polum and Reimer 2018, Table A1-1) and its rules for Case V."""

from typing import Literal, NamedTuple

SMALL_RECAPTURES = 30
SMALL_EVENT = 100
VERY_LARGE_EVENT = 500
NOT_LARGE_P = 0.20
FAIRLY_LARGE_P = 0.30

Case = Literal["I", "II", "III", "IV", "V"]


class Verdict(NamedTuple):
    """`treated_as` is the case to act on; it is None when Case V stays unresolved.

    `uncorroborated` names an event whose selectivity the M-C test did not bear out.
    """

    case: Case
    treated_as: Case | None
    rule: Literal["A", "B", "C", "D"] | None = None
    uncorroborated: Literal["first", "second"] | None = None


def _resolve(p_mr: float, p_cr: float, marked: float, examined: float, recaptured: float) -> Verdict:
    """Rules A to D of Smith and Liller (2017, Appendix A2), for when only M-C rejects."""
    small_mr = recaptured < SMALL_RECAPTURES or marked < SMALL_EVENT
    small_cr = recaptured < SMALL_RECAPTURES or examined < SMALL_EVENT
    second_suspect = small_mr and p_mr <= NOT_LARGE_P
    first_suspect = small_cr and p_cr <= NOT_LARGE_P
    if not small_mr and not small_cr and min(marked, examined) >= VERY_LARGE_EVENT:
        return Verdict("V", "I", "A")
    if second_suspect and first_suspect:
        return Verdict("V", "IV", "D")
    if second_suspect and (not small_cr or p_cr >= FAIRLY_LARGE_P):
        return Verdict("V", "II", "B")
    if first_suspect and (not small_mr or p_mr >= FAIRLY_LARGE_P):
        return Verdict("V", "III", "C")
    return Verdict("V", None)


def classify(p_values: tuple[float, float, float], sizes: tuple[float, float, float], alpha: float) -> Verdict:
    """The case for the P-values of M-R, C-R and M-C, given the sample sizes of M, C and R."""
    p_mr, p_cr, p_mc = p_values
    second, first, between = p_mr < alpha, p_cr < alpha, p_mc < alpha
    if first and second:
        return Verdict("IV", "IV")
    if first or second:
        case: Case = "III" if first else "II"
        return Verdict(case, case) if between else Verdict("V", None, None, "first" if first else "second")
    return _resolve(p_mr, p_cr, *sizes) if between else Verdict("I", "I")
