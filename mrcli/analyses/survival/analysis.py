"""Survival of marked fish to the weir, overall and by class."""

from collections import Counter
from collections.abc import Iterable

from mrcli.analyses.shared.experiment.admission import admit_experiment
from mrcli.findings import Finding, warning
from mrcli.forms.cells.ages import HISTORIES
from mrcli.forms.fish import Sample, Tagging
from mrcli.ledger.ledger import ledger_of
from mrcli.prose import SEX_NAMES, listing, number, percent
from mrcli.results import ALL, HUNDREDTHS, TALLY, TERM, WHOLE, Cell, Column, Layout, Record, Result, Table, lay_out
from mrcli.season.season import Season
from mrcli.stats.survival import Survival, class_survival, overall_survival

Key = tuple[str, str, str]
"""Sex, spawning history and marine age."""

COLUMNS = [
    Column("sex", "Sex", TERM),
    Column("history", "History", TERM),
    Column("marine_age", "Marine age"),
    Column("marked", "Marked", WHOLE),
    Column("recaptured", "Recaptured", TALLY),
    Column("survival", "Survival", HUNDREDTHS),
    Column("se", "SE", HUNDREDTHS),
    Column("lower", "Lower", HUNDREDTHS),
    Column("upper", "Upper", HUNDREDTHS),
    Column("unadjusted", "Raw", HUNDREDTHS),
    Column("recaptured_known"),
]
CAVEAT = "This is survival to the weir. It is biased low if fish left before the weir was in, or passed it unseen."
_ORDER = {name: place for place, name in enumerate(("F", "M", *HISTORIES))}


def _by_class(fish: Iterable[tuple[Tagging | Sample, int]]) -> Counter[Key]:
    """Each fish counts in every class that is known to hold it."""
    kinds: Counter[tuple[str | None, str | None, str | None]] = Counter()
    for one, count in fish:
        kinds[one.sex, one.age and one.age.history, one.age and str(one.age.marine)] += count
    tally: Counter[Key] = Counter()
    for (sex, history, marine), count in kinds.items():
        for key in ((s, h, m) for s in (ALL, sex) for h in (ALL, history) for m in (ALL, marine)):
            if key[0] and key[1] and key[2]:
                tally[key[0], key[1], key[2]] += count
    return +tally


def _record(key: Key, marked: int, known: int, fit: Survival) -> Record:
    return dict(zip(("sex", "history", "marine_age"), key, strict=True)) | {
        "marked": marked,
        "recaptured": fit.recaptured,
        "recaptured_known": known,
        "survival": fit.rate.value,
        "se": fit.rate.se,
        "lower": fit.interval and fit.interval.lower,
        "upper": fit.interval and fit.interval.upper,
        "unadjusted": fit.unadjusted,
    }


def _published(rows: list[Record]) -> list[Layout]:
    """Spawning histories across and sexes down, as in Table 14 of Begich (1997)."""
    cells = {(row["sex"], row["history"]): row for row in rows if row["marine_age"] == ALL}
    histories = [history for history in (*HISTORIES, ALL) if (ALL, history) in cells]
    body = []
    for sex, name in (("F", "Females"), ("M", "Males"), (ALL, "All")):
        if (sex, ALL) in cells:
            body.append([Cell(name)])
            body += [
                [Cell(c.label), *(Cell(cells.get((sex, history), {}).get(c.key), c.style) for history in histories)]
                for c in COLUMNS[3:7]
            ]
    header = ["", *("Total" if history == ALL else history.capitalize() for history in histories)]
    footnotes = ["Totals include fish that were not aged or sexed."]
    title = "Survival to the weir by sex and spawning history"
    return [Layout(title, header, body, footnotes=footnotes, on_screen=False)] if len(histories) > 2 else []


def measures_survival(season: Season) -> bool:
    """Whether the share of marks recaptured can be read as survival."""
    ledger = ledger_of(season)
    return ledger.examining.from_weir and len(ledger.examining.by_site()) == 1 and not ledger.corrections


def _doubts(season: Season, rows: list[Record], unplaced: list[Key]) -> list[Finding]:
    findings = []
    if not measures_survival(season):
        message = (
            "Survival needs one weir that every survivor passes, with every mark counted. Here it is only the "
            "share of marks that were seen again."
        )
        findings.append(warning("not-survival", message))
    overfull = [
        (row["sex"], row["history"], row["marine_age"]) for row in rows if row["recaptured"] > row["marked"] + 1e-9
    ]
    if classes := [*overfull, *unplaced]:
        names = (
            " ".join(part for part in (history, SEX_NAMES.get(sex, "fish").lower()) if part != ALL)
            + f" of marine age {marine}" * (marine != ALL)
            for sex, history, marine in classes
        )
        message = (
            "Once recaptures with no tagging record are placed, they outnumber the marks among "
            f"{listing(names, most=4)}. "
            "Survival there stops at 1, and a class with no marks is left out."
        )
        findings.append(warning("survival-capped", message))
    return findings


def survival(season: Season) -> Result:
    findings = admit_experiment(season, "Survival")
    ledger, confidence = ledger_of(season), season.study.confidence
    marked = _by_class((row, row.fish) for row in ledger.marked)
    known = _by_class((found.record, found.fish) for found in ledger.recaptures if found.record)
    everyone: Key = (ALL, ALL, ALL)
    total = min(sum(found.fish for found in ledger.recaptures), marked[everyone])
    with_record = min(known[everyone], total)
    overall = overall_survival(marked[everyone], total, confidence)
    rows = [_record(everyone, marked[everyone], with_record, overall)]
    classes = sorted(
        marked.keys() - {everyone},
        key=lambda k: (k[2] != ALL, k[1] != ALL, _ORDER.get(k[1], 0), k[2].zfill(2), _ORDER.get(k[0], -1)),
    )
    notes = [CAVEAT]
    if total and not with_record:
        notes.append("No recapture has a record of its own, so survival by class cannot be estimated.")
        classes = []
    for key in classes:
        count = min(known[key], with_record)
        fit = (
            class_survival(marked[key], count, with_record, total, confidence)
            if with_record
            else overall_survival(marked[key], 0, confidence)
        )
        rows.append(_record(key, marked[key], count, fit))
    methods = ["Survival to the weir was the share of each class's marked fish that was recaptured (Begich 1997)."]
    shared = 0 < with_record < total
    if shared:
        notes.append(
            f"{total - with_record:,} of the {total:,} recaptures have no record of their own. They are shared "
            f"among the classes like the {with_record:,} that do, and the SEs allow for that."
        )
        methods.append("Recaptures with no record of their own were shared among classes like those with one.")
    if any(row["se"] is None for row in rows):
        notes.append("A class with one marked fish, or with one recapture to go by, has no SE.")

    def printed(title: str, chosen: list[Record], stub: int) -> Layout:
        columns = [COLUMNS[0], COLUMNS[stub], *COLUMNS[3:9], *COLUMNS[9:10] * shared]
        footnotes = [f"Limits are {percent(confidence)} Wilson intervals."]
        footnotes += ["Raw: survival before recaptures with no record are shared out."] * shared
        return lay_out(title, columns, chosen, stubs=2, footnotes=footnotes)

    layouts = [
        printed("Survival to the weir", [row for row in rows if row["marine_age"] == ALL], 1),
        printed("Survival by marine age", [r for r in rows if r["marine_age"] != ALL == r["history"]], 2),
        *_published(rows),
    ]
    se = "" if overall.rate.se is None else f" (SE {number(overall.rate.se, 2)})"
    return Result(
        "survival",
        season.name,
        tables=[Table("survival", "Survival to the weir", COLUMNS, rows, layouts=layouts)],
        summary=[
            f"Survival to the weir was {number(overall.rate.value, 2)}{se}: "
            f"{total:,} of {marked[everyone]:,} marked fish."
        ],
        methods=methods,
        notes=notes,
        findings=findings + _doubts(season, rows, [key for key in known if key not in marked]),
    )
