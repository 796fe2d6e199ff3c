"""How often each warning about M, C and R fires in synthetic seasons: `python -m benchmarks.warning_rates [WORD]`.

The first table has seasons with sound forms, where every warning is a false alarm. The second has seasons with a fault.
"""

import argparse
import zlib
from collections import Counter
from typing import NamedTuple

import numpy as np

from benchmarks.rivers import (
    Fault,
    River,
    flood,
    one_blank,
    together,
    unnoticed,
    without_column,
    without_days,
    without_form,
)
from benchmarks.simulate import as_season
from mrcli import audit
from mrcli.experiment.admission import admit_experiment
from mrcli.findings import DataError
from mrcli.ledger.ledger import ledger_of
from mrcli.stats.chapman import Chapman


class Design(NamedTuple):
    """`code` is the finding that should catch the `fault`."""

    river: River
    fault: Fault = together()
    code: str = ""
    marks_checked: str | None = None


KARLUK, THREE_SITES, WELL_SAMPLED = River(), River(sites=3, marked=400), River(sampled=0.3)
SMALL, WEEKLY = River(marked=40), River(period=7)
NO_SITES, NO_SAMPLES = without_column("recoveries", "Site"), without_form("asl")
NO_DATES = together(NO_SAMPLES, without_column("recoveries", "Date"))
LAG = without_days("recoveries", 34)
SOUTH_LAGS = together(without_days("recoveries", 28, site="South"), without_days("asl", 28, site="South"))
SOUTH_UNCOUNTED = without_days("weir", 28, site="South")

SOUND = {
    "R 50": Design(KARLUK),
    "R 15": Design(SMALL),
    "R 220": Design(River(marked=600)),
    "30% handled": Design(WELL_SAMPLED),
    "No tags on the sample form": Design(River(tags_on_samples=False)),
    "Marks with no dates": Design(KARLUK, NO_DATES),
    "Three sites": Design(THREE_SITES),
    "Three sites, marks with no site": Design(THREE_SITES, together(NO_SAMPLES, NO_SITES)),
    "Marked fish run 2 days early": Design(River(marks_earlier=2)),
    "Marked fish run 4 days early": Design(River(marks_earlier=4)),
    "Weekly totals": Design(WEEKLY),
    'Weekly totals, `marks_checked = "all"`': Design(WEEKLY, marks_checked="all"),
}
FAULTY = {
    "Recoveries lack the last 25% of the run": Design(KARLUK, LAG, "marks-overdue"),
    "The same, 30% handled": Design(WELL_SAMPLED, LAG, "marks-overdue"),
    "The same, weekly totals": Design(WEEKLY, without_days("recoveries", 35), "marks-overdue"),
    "The same, one mark undated": Design(KARLUK, together(LAG, one_blank("recoveries", "Date")), "marks-overdue"),
    "The same, R 15": Design(SMALL, LAG, "marks-overdue"),
    "Recoveries lack the last 9%": Design(KARLUK, without_days("recoveries", 40), "marks-overdue"),
    "Recoveries lack the first 25%": Design(KARLUK, without_days("recoveries", 0, 21), "marks-overdue"),
    "Recoveries lack half of one site": Design(THREE_SITES, SOUTH_LAGS, "marks-overdue"),
    "The same, marks with no site": Design(THREE_SITES, together(SOUTH_LAGS, NO_SITES), "marks-overdue"),
    "Six flood days filled in, unflagged": Design(KARLUK, flood(25, 30), "marks-overdue"),
    "The same, with a comment": Design(KARLUK, flood(25, 30, "high water, count estimated"), "weir-comment"),
    "Counts lack the last 25%": Design(KARLUK, without_days("weir", 34), "marks-uncounted"),
    "The same, marks with no dates": Design(KARLUK, together(without_days("weir", 34), NO_DATES), "marks-unmatched"),
    "Counts lack half of one site": Design(THREE_SITES, SOUTH_UNCOUNTED, "marks-uncounted"),
    "The same, and marks have no site": Design(
        THREE_SITES, together(SOUTH_UNCOUNTED, NO_SAMPLES, NO_SITES), "marks-unmatched"
    ),
    "Half of the marks unnoticed, 8% handled": Design(KARLUK, unnoticed(0.5), "handled-share"),
    "Half of the marks unnoticed, 30% handled": Design(WELL_SAMPLED, unnoticed(0.5), "handled-share"),
    "Half of the marks unnoticed, 30% handled, R 220": Design(
        River(marked=600, sampled=0.3), unnoticed(0.5), "handled-share"
    ),
    "No recoveries form": Design(KARLUK, without_form("recoveries"), "marks-from-sample"),
    "No weir form": Design(KARLUK, without_form("weir"), "marks-outside-c"),
}


class Rates(NamedTuple):
    """The share of seasons with each code, and the mean error of Chapman's estimate where one was given."""

    codes: dict[str, float]
    bias: float | None


def rates(name: str, trials: int, seed: int = 1) -> Rates:
    design, rng = (SOUND | FAULTY)[name], np.random.default_rng([seed, zlib.crc32(name.encode())])
    codes, estimates = Counter[str](), []
    for _ in range(trials):
        season = as_season(design.fault(design.river.draw(rng), rng), marks_checked=design.marks_checked)
        try:
            findings, ledger = admit_experiment(season, audit.ABUNDANCE), ledger_of(season)
            estimates.append(Chapman(ledger.total_marked, ledger.total_examined, ledger.total_recaptured).estimate)
        except DataError as stopped:
            findings = list(stopped.findings)
        codes.update({found.code for found in findings if found.level != "note"})
    bias = float(np.mean(estimates)) / design.river.population - 1 if estimates else None
    return Rates({code: count / trials for code, count in sorted(codes.items())}, bias)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only the designs whose name holds this")
    parser.add_argument("--trials", type=int, default=300, help="for sound seasons; faulty ones get a third as many")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print("| sound season | warnings |\n| --- | --- |")
    for name in (name for name in SOUND if options.word in name):
        codes = rates(name, options.trials, options.seed).codes
        print(f"| {name} | {', '.join(f'`{code}` {rate:.1%}' for code, rate in codes.items()) or 'none'} |", flush=True)
    print("\n| fault | bias | finding | caught |\n| --- | ---: | --- | ---: |")
    for name in (name for name in FAULTY if options.word in name):
        found, code = rates(name, max(options.trials // 3, 1), options.seed), FAULTY[name].code
        bias = "stops" if found.bias is None else f"{found.bias:+.0%}"
        print(f"| {name} | {bias} | `{code}` | {found.codes.get(code, 0):.0%} |", flush=True)


if __name__ == "__main__":
    main()
