"""The `abundance` table's rows and the headline, as every design gives them."""

import math
from collections.abc import Sequence
from typing import Any

from mrcli.results.phrases import number, percent, percentage
from mrcli.results.tables import TALLY, TERM, WHOLE, Column, Record
from mrcli.stats.closed import Estimate
from mrcli.stats.intervals import relative_precision

COUNTS = [Column("marked", "M", TALLY), Column("examined", "C", TALLY), Column("recaptured", "R", TALLY)]
ESTIMATE = [
    *(Column("estimate", "Estimate", WHOLE), Column("se", "SE", WHOLE), Column("cv")),
    *(Column("lower", "Lower", WHOLE), Column("upper", "Upper", WHOLE)),
]
REASON = Column("reason", "Why blank")
COLUMNS = [
    *(Column("model", "Model", TERM), Column("stratum"), *COUNTS, *ESTIMATE),
    *map(Column, ("interval", "selected", "relative_precision", "confidence", "written_procedure")),
    REASON,
]


def figures(estimate: Estimate | None, confidence: float) -> dict[str, Any]:
    if estimate is None:
        return {}
    value, se, limits = estimate
    return {
        **{"estimate": value, "se": se, "cv": se / value if value else None, "interval": limits.method},
        **{"lower": limits.lower, "upper": limits.upper if math.isfinite(limits.upper) else None},
        "relative_precision": relative_precision(value, se, confidence),
    }


def record(model: str, stratum: str, counts: Sequence[float | None], confidence: float, **more: Any) -> dict[str, Any]:
    """Every key is there, and is None where there is no figure."""
    known = {
        "model": model,
        "stratum": stratum,
        "selected": False,
        "confidence": confidence,
        "written_procedure": False,
    }
    return (
        dict.fromkeys(own.key for own in COLUMNS)
        | known
        | dict(zip((own.key for own in COUNTS), counts, strict=True))
        | more
    )


def headline(row: Record, subject: str, fish: str) -> str:
    """`subject` is followed by "was"."""
    level = percent(row["confidence"])
    if row["estimate"] is None:
        if row["lower"] is None:
            return f"There is no estimate: {row['reason']}."
        return (
            f"No marks were recaptured, so there were at least {number(row['lower'])} {fish} (the lower {level} limit)."
        )
    cv = f", CV {percentage(row['cv'])}" if row["cv"] is not None else ""
    upper = "with no upper limit" if row["upper"] is None else f"to {number(row['upper'])}"
    return (
        f"{subject} was {number(row['estimate'])} {fish} (SE {number(row['se'])}{cv}), with a {level} interval from "
        f"{number(row['lower'])} {upper}."
    )
