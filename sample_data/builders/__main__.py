"""Write every sample season's forms."""

import csv
from pathlib import Path

from sample_data.builders import (
    brood_years,
    karluk_1995_harvest,
    karluk_1996,
    kuskokwim_2015,
    lost_river_2004,
    weir_season,
)


def build(root: Path) -> None:
    for builder in (brood_years, karluk_1995_harvest, karluk_1996, kuskokwim_2015, lost_river_2004, weir_season):
        for name, rows in builder.forms().items():
            path = root / builder.__name__.rpartition(".")[2] / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)


if __name__ == "__main__":
    build(Path(__file__).parent.parent)
