"""A synthetic weir's records over many years, in one file for each form: `python -m benchmarks.many_years FOLDER`."""

import datetime as dt
import sys
from pathlib import Path

import numpy as np

from benchmarks.simulate import Forms, write_season

DAYS = 70
AGES = {"1.2": 520, "1.3": 680, "1.4": 800, "2.2": 540, "2.3": 700}


def many_years(years: int, fish: int) -> Forms:
    """`fish` samples in all, taken in proportion to the daily counts."""
    rng = np.random.default_rng(1)
    forms: Forms = {"weir": [["Date", "Count"]], "asl": [["Date", "Sex", "Length", "Age"]]}
    for year in range(2020 - years, 2020):
        run = np.exp(-(((np.arange(DAYS) - rng.normal(35, 4)) / 16) ** 2))
        samples = rng.multinomial(round(fish / years), run / run.sum())
        for day, sampled in enumerate(samples.tolist()):
            date = (dt.date(year, 6, 1) + dt.timedelta(day)).isoformat()
            forms["weir"].append([date, 20 * sampled + int(rng.integers(20))])
            for age in rng.choice(list(AGES), sampled).tolist():
                forms["asl"].append([date, "FM"[rng.integers(2)], round(rng.normal(AGES[age], 45)), age])
    return forms


if __name__ == "__main__":
    write_season(many_years(*map(int, sys.argv[2:4])), Path(sys.argv[1]))
