"""What one year's result contributes to the `seasons` table."""

import datetime as dt
from collections import defaultdict

from mrcli.prose import natural_order
from mrcli.results import ALL, PERCENT, WHOLE, Column, Record, Result

_CLASSES = ("stratum", "sex", "age", "history", "marine_age")


def abundance(result: Result) -> list[Record]:
    return [row for row in result.table("abundance").rows if row["selected"]]


def composition(result: Result) -> list[Record]:
    """Of the first population described: the spawners, else weir passage, else the sample."""
    rows = result.table("composition").rows
    population = rows[0]["population"]

    def split_by(name: str | None) -> list[Record]:
        others = [key for key in _CLASSES if key != name]
        own = [row for row in rows if row["population"] == population and all(row[key] == ALL for key in others)]
        return [row for row in own if name is None or row[name] != ALL]

    everyone, sexes, ages = split_by(None)[0], split_by("sex"), split_by("age")
    record = {key: everyone.get(key) for key in ("population", "abundance", "n")}
    weighted = "weighted_" if everyone.get("weighted_mean_length") is not None else ""
    record |= {key: everyone.get(weighted + key) for key in ("mean_length", "mean_length_se")}
    record |= {"sexed": sum(row["n"] for row in sexes), "aged": sum(row["n"] for row in ages)}
    if sexes:
        females = next((row for row in sexes if row["sex"] == "F"), {"n": 0, "proportion": 0.0})
        record |= {"females": females["n"], "female": females["proportion"], "female_se": females.get("proportion_se")}
    return [record | {f"age_{row['age']}": row["proportion"] for row in ages}]


def survival(result: Result) -> list[Record]:
    by_sex = {row["sex"]: row for row in result.table("survival").rows if row["history"] == row["marine_age"] == ALL}
    record = dict(by_sex[ALL])
    for sex, prefix in ((ALL, ""), ("F", "female_"), ("M", "male_")):
        own = by_sex.get(sex, {})
        record |= {f"{prefix}survival": own.get("survival"), f"{prefix}survival_se": own.get("se")}
    return [record]


def timing(result: Result) -> list[Record]:
    return list(result.table("timing").rows)


def weir(result: Result) -> list[Record]:
    runs: defaultdict[tuple[str, str], list[Record]] = defaultdict(list)
    for row in result.table("daily").rows:
        runs[row["species"], row["site"]].append(row)
    records: list[Record] = []
    for (species, site), days in runs.items():
        counted, last = [row["date"] for row in days if row["count"] is not None], days[-1]
        if counted:
            records.append(
                {"species": species, "site": site, "count": last["cumulative"], "cumulative": last["cumulative"]}
                | {"harvest": last["cumulative_harvest"], "escapement": last["escapement"]}
                | {"missed": last["cumulative_missed"]}
                | {key: last.get(key) for key in ("passage", "escapement_lower", "escapement_upper")}
                | {"first": counted[0], "last": counted[-1], "sampled": last["cumulative_samples"]}
                | {"days_missed": (counted[-1] - counted[0]).days + 1 - len(counted)}
            )
    return records


def bycatch(result: Result) -> list[Record]:
    *fisheries, total = [row for row in result.table("bycatch").rows if row["disposition"] == row["stratum"] == ALL]
    return [{**total, **{f"fishery_{row['fishery']}": row["estimate"] for row in fisheries if len(fisheries) > 1}}]


def with_own_columns(rows: list[Record]) -> tuple[list[Record], list[Column]]:
    """A column for each age or fishery that any year has. An age that a year's aged fish lack is 0."""
    keys = sorted({key for row in rows for key in row if key.startswith(("age_", "fishery_"))}, key=natural_order)
    ages = [key for key in keys if key.startswith("age_")]
    columns = [
        Column(key, f"Age {key.removeprefix('age_')}", PERCENT)
        if key in ages
        else Column(key, key.removeprefix("fishery_"), WHOLE)
        for key in keys
    ]
    return [{**dict.fromkeys(ages if row.get("aged") else (), 0.0), **row} for row in rows], columns


def in_one_year(row: Record, key: str) -> dt.date:
    """A row's date in a year that all seasons share, so that they can be compared."""
    date: dt.date = row[key]
    return dt.date(2000, 1, 1) + (date - dt.date(row["year"], 3, 1)) + dt.timedelta(days=60)
