"""The first event's catch by day, with its effort, and the condition of the fish as they were caught."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from mrcli.checks.first_event import rank_of
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.fish import Effort, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.results.charts import Chart, Panel, Series
from mrcli.results.phrases import day, listing, natural_order, number, percentage, plural, sentence
from mrcli.results.tables import DATE, HUNDREDTHS, PERCENT, TALLY, WHOLE, Column, Record, Result, Table, lay_out
from mrcli.season.season import Season

MOST_CONDITIONS = 8
"""With more kinds than this, the column holds remarks, and only its ranks are counted."""
UNRECORDED = "not recorded"


@dataclass(frozen=True)
class Catch:
    """`days` ends with any undated fish. `unit` is that of effort, and `later` its days in the second event."""

    days: list[Record]
    conditions: list[Record]
    unit: str = ""
    later: int = 0

    @property
    def total(self) -> Record:
        """The catch per unit of effort is that of the days with effort."""
        fished = [row for row in self.days if row["effort"]]
        total = {key: sum(row[key] or 0 for row in self.days) for key in _COUNTS}
        effort = sum(row["effort"] for row in fished) or None
        return total | {"effort": effort, "per_effort": effort and sum(row["caught"] for row in fished) / effort}

    @property
    def tells_more(self) -> bool:
        """Whether it says anything that the daily numbers marked do not."""
        return bool(self.total["untagged"] or self.total["effort"])


_COUNTS = ("caught", "tagged", "radio", "untagged", "caught_again")


def _by_day(rows: Iterable[Tagging]) -> Counter[dt.date | None]:
    fish = Counter[dt.date | None]()
    for row in rows:
        fish[row.date] += row.fish
    return fish


def _effort(season: Season) -> tuple[dict[dt.date | None, float], int]:
    """By day, without the days of a second event that was fished for after marking ended; and how many those are."""
    effort: defaultdict[dt.date | None, float] = defaultdict(float)
    second = min((row.date for row in season.samples if row.date and not season.days), default=dt.date.max)
    ended = max((row.date for row in season.tagged if row.date), default=dt.date.max)
    later = {row.date for row in season.form(Effort).rows if row.date >= second and row.date > ended}
    for row in season.form(Effort).rows:
        if row.date not in later and row.effort is not None:
            effort[row.date] += row.effort
    return dict(effort), len(later)


def _days(season: Season, effort: dict[dt.date | None, float]) -> list[Record]:
    ledger = ledger_of(season)
    first_rows = {row.key for row in ledger.marking.handled}
    caught, tagged = _by_day(ledger.marking.handled), _by_day(ledger.marking.released)
    again = _by_day(row for row in season.tagged if row.key not in first_rows)
    radio = _by_day(row for row in ledger.marking.released if row.radio_tag)
    radio = radio or Counter(fish.date for fish in ledger.tracked)
    return [
        {"date": date, "caught": caught[date], "tagged": tagged[date], "effort": effort.get(date)}
        | {"per_effort": caught[date] / effort[date] if effort.get(date) else None}
        | {"untagged": caught[date] - tagged[date], "radio": radio[date] if radio else None}
        | {"caught_again": again[date] if again else None}
        for date in sorted({*caught, *again, *radio, *effort}, key=lambda date: date or dt.date.max)
    ]


def _conditions(season: Season) -> list[Record]:
    """`recovered` are those whose tags were read at the second event, which shows if injured fish fared worse."""
    ledger = ledger_of(season)
    rows = [row for row in ledger.marking.handled if row.fish]
    named = {row.key: str(rank_of(row) or name_key(row.condition)) for row in rows if row.condition}
    if len(set(named.values())) > MOST_CONDITIONS:
        named = {row.key: str(rank) for row in rows if (rank := rank_of(row)) is not None}
    if not named:
        return []
    tagged = {row.key for row in ledger.marking.released}
    recovered = {found.release.key for found in ledger.matched if found.release}
    kinds: defaultdict[str, list[Tagging]] = defaultdict(list)
    for row in rows:
        kinds[named.get(row.key, UNRECORDED)].append(row)
    known = sum(row.fish for row in rows if row.key in named)
    return [
        {"condition": name, "n": (fish := sum(row.fish for row in kinds[name]))}
        | {"proportion": None if name == UNRECORDED else fish / known}
        | {"tagged": sum(row.fish for row in kinds[name] if row.key in tagged)}
        | {"recovered": sum(row.key in recovered for row in kinds[name]) if recovered else None}
        for name in sorted(kinds, key=lambda name: (name == UNRECORDED, natural_order(name)))
    ]


def catch_of(season: Season) -> Catch:
    """Each fish counts once, on the day when it was first caught, and whatever its length."""
    if not season.tagged:
        return Catch([], [])
    effort, later = _effort(season)
    heading = season.form(Effort).headings.get("effort", "").replace("_", " ").lower()
    unit = heading.removeprefix("number of ").removesuffix(" fished")
    return Catch(_days(season, effort), _conditions(season), unit if unit.endswith("s") else "", later)


# --- The catch in sentences, tables and a figure.


def per_unit(found: Catch) -> str:
    """Such as "per set"."""
    return f"per {found.unit.removesuffix('s') or 'unit of effort'}"


def effort_sentence(found: Catch) -> str | None:
    total, fished = found.total, [row["date"] for row in found.days if row["effort"]]
    if not fished:
        return None
    effort = f"{number(total['effort'], 1 if total['effort'] % 1 else 0)} {found.unit or 'units'}"
    return (
        f"Effort was {effort} on {len(fished):,} of {plural((fished[-1] - fished[0]).days + 1, 'day')}, and the catch "
        f"was {number(total['per_effort'], 1 if total['per_effort'] >= 1 else 3)} fish {per_unit(found)}."
    )


def condition_sentence(found: Catch) -> str | None:
    if not (known := [row for row in found.conditions if row["proportion"] is not None]):
        return None
    shares = listing(f"{percentage(row['proportion'])} as {row['condition']}" for row in known)
    return f"Crews rated the condition of {plural(sum(row['n'] for row in known), 'fish', 'fish')}: {shares}."


def _summary(found: Catch) -> str:
    total, peak = found.total, max(found.days, key=lambda row: row["caught"] if row["date"] else -1)
    most = f", and most on {day(peak['date'])} ({peak['caught']:,})" if peak["date"] else ""
    return f"Crews tagged {total['tagged']:,} of the {total['caught']:,} fish caught{most}."


def catch_columns(found: Catch) -> list[Column]:
    return [
        *(Column("date", "Date", DATE), Column("caught", "Caught", WHOLE), Column("tagged", "Tagged", WHOLE)),
        Column("effort", sentence(found.unit or "effort"), TALLY),
        Column("per_effort", f"Catch {per_unit(found)}", HUNDREDTHS),
        *(Column("untagged", "Untagged", WHOLE), Column("radio", "Radio-tagged", WHOLE)),
        Column("caught_again", "Caught again", WHOLE),
    ]


def printed_days(found: Catch) -> list[Record]:
    """With a total, and without the columns of which there were no fish."""
    total = found.total
    unused = {key: None for key in ("untagged", "radio", "caught_again") if not total[key]}
    days = [{**row, "date": row["date"] or "No date"} for row in found.days]
    return [{**row, **unused} for row in (*days, {**total, "date": "Total"})]


def catch_notes(found: Catch) -> list[str]:
    notes = ["Radio-tagged fish are among those tagged."] if found.total["radio"] else []
    notes += ["Fish caught again are not counted again in the catch."] if found.total["caught_again"] else []
    return notes + ([f"Effort on {plural(found.later, 'day')} of the second event is left out."] if found.later else [])


CONDITION_COLUMNS = [
    *(Column("condition", "Condition"), Column("n", "Fish", WHOLE), Column("proportion", "Share", PERCENT)),
    *(Column("tagged", "Tagged", WHOLE), Column("recovered", "Tag read later", WHOLE)),
]


def catch_chart(found: Catch) -> Chart | None:
    if len(dated := [row for row in found.days if row["date"]]) < 3:
        return None

    def series(label: str, key: str, base: str | None = None) -> Series:
        heights = [row[key] or 0 for row in dated]
        return Series(label, [row["date"] for row in dated], heights, base=[row[base] for row in dated] if base else ())

    fish = [
        series("Tagged", "tagged"),
        *([series("Untagged", "untagged", "tagged")] if found.total["untagged"] else []),
    ]
    panels, caption = [Panel("columns", "Date", "Fish caught", fish)], "Daily catch at the tagging site"
    if found.total["effort"]:
        unit, rate = sentence(found.unit or "effort"), f"Catch {per_unit(found)}"
        panels.append(Panel("columns", "Date", unit, [series(unit, "effort")]))
        panels.append(Panel("columns", "Date", rate, [series(rate, "per_effort")]))
        caption += ", with fishing effort and catch per unit of effort"
    return Chart("catch", caption, panels)


def catch_tables(found: Catch, on_screen: bool = False) -> list[Table]:
    title, columns = "Daily catch at the tagging site", catch_columns(found)
    layout = lay_out(title, columns, printed_days(found), footnotes=catch_notes(found), on_screen=on_screen)
    tables = [
        Table("catch", title, columns, found.days, in_document=False, layouts=[layout]),
        Table("condition", "Condition at capture", CONDITION_COLUMNS, found.conditions, 1, (), on_screen, False),
    ]
    return [table for table in tables if table.rows]


def add_catch(result: Result, found: Catch) -> None:
    """The tables are on the screen only where the command has nothing else to tell."""
    if not found.days:
        return
    alone, effort = not result.summary, effort_sentence(found)
    result.tables += catch_tables(found, alone)
    if alone or (found.total["untagged"] and not effort):
        result.summary.append(_summary(found))
    result.summary += filter(None, [effort])
    result.notes += filter(None, [condition_sentence(found)])
    if alone or found.tells_more:
        result.charts += filter(None, [catch_chart(found)])
