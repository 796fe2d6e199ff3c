"""Checks on the tagging, recoveries and sample forms."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

from mrcli.checks.comments import not_a_live_fish
from mrcli.checks.lengths import conversion_choices
from mrcli.checks.repeats import repeats
from mrcli.findings import Choice, Finding, choices, error, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.species import SEA_RUN
from mrcli.forms.counts import WeirDay
from mrcli.forms.fish import FishRow, Sample, Tagging
from mrcli.forms.vocabulary import mentions
from mrcli.results.phrases import full_day, listing, plural, quoted, quoted_list, row_ranges
from mrcli.season.season import Check, Season, distinct_samples

# --- Checks of the scale cards and ages on a form of fish.

OLDEST_SEA_RUN = 10


def _card_places_twice(form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    """A row for a second reading of its scale, or a block pasted twice, makes one fish two."""

    def place(row: Tagging | Sample) -> tuple[object, ...] | None:
        on_a_card = row.card and row.fish_number and not (row.tag and row.tag.number)
        return (row.card, row.fish_number, row.date, row.site, row.species, row.sex, row.length) if on_a_card else None

    if "fish_number" not in form.headings or not (twice := [row for _, row in repeats(rows, place)]):
        return []
    message = (
        f"An earlier row's card, fish number, date, sex and length are repeated on {plural(len(twice), 'row')} "
        f"({row_ranges([row.row for row in twice], 6)}), each counted as another fish. Keep one row for each fish; "
        "second readings can go on the ages form."
    )
    leave = choices.exclusions([form.at(row) for row in twice], "The same fish again", "Leave the repeats out")
    return [warning("repeated-row", message, form.at(twice[0], "fish_number"), [leave])]


def _too_old(season: Season, form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    """The species may have been named only after the ages were read as years."""
    if season.species not in SEA_RUN or season.study.age_format:
        return []
    if not (old := [row for row in rows if row.age and row.age.in_years and row.age.marine > OLDEST_SEA_RUN]):
        return []
    message = (
        f"Ages such as {old[0].age} were read as years, to which {season.species} hardly live. If 12 means 1.2, "
        "give --age-format european."
    )
    european = choices.setting("european", "12 is age 1.2", age_format="european")
    return [warning("doubtful-ages", message, form.at(None, "age"), [european])]


def _check_scales(season: Season, form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    return _card_places_twice(form, rows) + _too_old(season, form, rows)


# --- Checks within each per-fish form: stray dates, outlying lengths and cells that contradict each other.

STRAY_DAYS = 250
OUTLYING_RATIO = 3.5
FEW_PAIRS = 10
FEW_TOTALS = 3
NEARLY_ALL = 0.8
_ENOUGH_ROWS = 2000


def stray_dates(form: Form[Any], rows: Sequence[FishRow | WeirDay]) -> list[Finding]:
    """Dates so far from the others that the year is probably mistyped."""
    dates = sorted(row.date for row in rows if row.date)
    if not dates:
        return []
    middle = dates[len(dates) // 2]
    if max(middle - dates[0], dates[-1] - middle).days <= STRAY_DAYS:
        return []
    return [
        warning(
            "stray-date",
            f"{full_day(row.date)} is far from this form's other dates (around {full_day(middle)}). "
            "The row is counted; check its year.",
            form.at(row, "date"),
        )
        for row in rows
        if row.date and abs((row.date - middle).days) > STRAY_DAYS
    ]


def _contradictions(form: Form[Any], rows: Sequence[FishRow]) -> list[Finding]:
    return [
        warning(
            "color-disagrees",
            f"The tag cell says {row.tag.color} and the colour column {row.tag_color}. The tag cell is used.",
            form.at(row, "tag_color"),
        )
        for row in rows
        if row.tag_color and row.tag and row.tag.color not in (None, row.tag_color)
    ]


def _blank_counts(form: Form[Any], rows: Sequence[FishRow]) -> list[Finding]:
    """A blank Count is one fish, which is doubtful where most rows stand for several."""
    if 2 * sum(row.fish > 1 for row in rows) <= len(rows):
        return []
    message = "This row is counted as one fish, although most rows here are several. Enter its count."
    blanks = (row for row in rows if row.count is None and not (row.tag and row.tag.number))
    return [warning("missing-value", message, form.at(row, "count")) for row in blanks]


def _counts_of_the_rows(form: Form[Any], rows: Sequence[FishRow]) -> list[Finding]:
    """A Count beside single fish may be the day's or the set's catch, or may number them."""
    typed = [(place, row) for place, row in enumerate(rows) if row.count and row.count > 1]
    if len(typed) < FEW_TOTALS:
        return []
    on_day = Counter(row.date for row in rows)
    places = [-1, *(place for place, row in enumerate(rows) if row.count is not None), len(rows)]
    blocks = {
        place: (place - before, after - place)
        for before, place, after in zip(places, places[1:], places[2:], strict=False)
    }
    sums = sum(row.count == on_day[row.date] or row.count in blocks[place] for place, row in typed)
    steps = sum(after.fish == before.fish + 1 for (_, before), (_, after) in pairwise(typed))
    if sums < NEARLY_ALL * len(typed) and (steps < NEARLY_ALL * len(typed) or steps < FEW_PAIRS):
        return []
    what = "match the number of rows in their day or set" if sums >= steps else "rise by one from row to row"
    one_each = choices.ignoring(form.model.form, [form.headings["count"]], "Each row is one fish")
    message = (
        f"These counts {what}, but each is read as that many like fish, so {len(rows):,} rows are "
        f"{sum(row.fish for row in rows):,} fish."
    )
    return [warning("doubtful-codes", message, form.at(None, "count"), [one_each])]


def _any_fish_form(form: Form[Any], rows: Sequence[FishRow]) -> list[Finding]:
    counts = _counts_of_the_rows(form, rows) or _blank_counts(form, rows)
    return stray_dates(form, rows) + _contradictions(form, rows) + counts


def _outlying_lengths(form: Form[Any], rows: Sequence[Tagging | Sample]) -> list[Finding]:
    """Lengths inside the plausible range, yet so unlike the others that a digit may have slipped."""
    lengths = [row.length for row in rows if row.length]
    if len(lengths) < 5:
        return []
    median = statistics.median(lengths)
    if median / OUTLYING_RATIO < min(lengths) and max(lengths) < median * OUTLYING_RATIO:
        return []
    return [
        warning(
            "outlying-length",
            f"{row.length:g} mm is far from this form's median of {median:g} mm. It is used; check it.",
            form.at(row, "length"),
            [choices.correction("blank", "Leave it unmeasured", form.at(row), "Length", None, "", "An outlier")],
        )
        for row in rows
        if row.length and not median / OUTLYING_RATIO < row.length < median * OUTLYING_RATIO
    ]


def _in_pairs(form: Form[Tagging], rows: Sequence[Tagging]) -> list[Finding]:
    """A double-tagged fish may have been given a row for each tag."""
    runs = groupby(rows[:_ENOUGH_ROWS], attrgetter("date", "sex", "length"))
    alike = [(length, len(list(run))) for (_, _, length), run in runs if length]
    pairs = sum(size == 2 for _, size in alike)
    rises = sum(before < after for (before, _), (after, _) in pairwise(alike))
    in_order_of_length = not 0.2 * len(alike) < rises < 0.8 * len(alike)
    if pairs < max(FEW_PAIRS, 0.8 * len(alike)) or in_order_of_length:
        return []
    message = (
        "The rows come in pairs of one date, sex and length, which are counted as two fish each. If a fish "
        "has a row for each of two tags, M is twice too high: keep one row for each fish."
    )
    return [warning("repeated-tag", message, form.at(None, "tag"))]


def check_tagging(season: Season) -> list[Finding]:
    form, rows = season.tagging, season.tagged
    several = [
        error(
            "tag-with-count",
            f"Tag {row.tag} cannot be {row.count} fish. Give each numbered tag its own row.",
            form.at(row, "count"),
        )
        for row in rows
        if row.count not in (None, 1) and row.tag and row.tag.number
    ]
    about_scales = _check_scales(season, form, rows)
    return _any_fish_form(form, rows) + _outlying_lengths(form, rows) + _in_pairs(form, rows) + about_scales + several


def check_recoveries(season: Season) -> list[Finding]:
    return _any_fish_form(season.recoveries, season.recoveries.rows)


def _repeated_tag(form: Form[Sample], row: Sample) -> Finding:
    """Some plans write vial numbers under Tag Number, and a repeated vial should not cost a fish."""
    message, headings = f"Tag {row.mark} is on an earlier row, so this one is not used.", form.headings_of(row)
    offers = []
    if "tag" in headings and "vial" not in headings:
        offers.append(choices.mapping("vials", "The column holds vial numbers", "asl", "vial", headings["tag"]))
    return warning("repeated-tag", message, form.at(row, "tag"), offers)


def check_samples(season: Season) -> list[Finding]:
    form = season.asl
    findings = _any_fish_form(form, form.rows) + _check_scales(season, form, season.samples)
    by_species: defaultdict[str | None, list[Sample]] = defaultdict(list)
    for row in form.rows:
        by_species[row.species].append(row)
    for first, row in repeats(form.rows, lambda row: row.vial):
        message = f"Vial {quoted(row.vial)} is on {form.cite(first)} and {form.cite(row)}. Check both."
        findings.append(warning("repeated-vial", message, form.at(row, "vial")))
    for rows in by_species.values():
        findings += _outlying_lengths(form, rows)
    if not season.tagging:
        findings += [_repeated_tag(form, row) for row in season.derive(distinct_samples)[1]]
    return findings


def check_length_types(season: Season) -> list[Finding]:
    """Lengths of different types are never pooled. Without a choice, a minimum length cannot be applied."""
    kinds, used = season.length_types, season.length_type
    others = {kind: count for kind, count in kinds.items() if kind != used}
    if not others or season.study.convert_lengths:
        return []
    message = (
        f"The forms mix length types ({listing(f'{count:,} {kind}' for kind, count in sorted(kinds.items()))}), "
        f"which cannot be pooled. Only {used} lengths are used, and the other fish count as unmeasured. "
        "Give --length-type to choose, and --convert-lengths to use them all."
    )
    offers = [choices.setting(k.lower(), f"Use only the {k} lengths", length_type=k) for k in kinds]
    offers += conversion_choices(season)
    stops = season.study.min_length is not None and season.study.length_type is None
    form = season.asl if any(row.length_type in others for row in season.asl.rows) else season.tagging
    return [Finding("error" if stops else "warning", "mixed-length-types", message, form.at(None, "length"), offers)]


# --- Samples that stand for a weir's count, though they seem to be of carcasses or of a fishery.


def _by_site(season: Season) -> list[Finding]:
    """Where the counts name no site, every sample stands for them, wherever it was taken."""
    if not season.days or "site" not in season.asl.headings or any(day.site for day in season.days):
        return []
    sites = Counter(row.site for row in season.samples if row.site)
    elsewhere = [site for site in sites if mentions("not_at_the_weir", site)]
    if not 0 < len(elsewhere) < len(sites):
        return []
    own = f"{season.asl.headings['site']}={next(site for site in sites if site not in elsewhere)}"
    message = (
        f"The {sum(sites[site] for site in elsewhere):,} rows of {quoted_list(elsewhere)} are pooled with the others "
        f"as samples of the weir's count. To leave them out, use --where {quoted(own)}."
    )
    files = dict.fromkeys(row.file for row in season.samples if row.site in elsewhere)
    entries = [{"file": file, "except": {season.asl.headings["site"]: elsewhere}} for file in files]
    return [
        warning(
            "mixed-sources",
            message,
            season.asl.at(None, "site"),
            [Choice("exclude", "Leave them out", {"source": entries})],
        )
    ]


def _by_comment(season: Season) -> list[Finding]:
    """With a tagging form, each such comment is priced by itself."""
    rows = [] if season.tagging else [r for r in season.samples if r.comments and not_a_live_fish(r.comments)]
    if not rows:
        return []
    message = (
        f"{quoted(rows[0].comments)} suggests a fish that was not among those counted, yet it stands for them, as on "
        f"{plural(len(rows), 'row')} in all ({row_ranges([row.row for row in rows], 6)})."
    )
    leave = choices.exclusions([season.asl.at(row) for row in rows], "Not among the fish counted")
    return [warning("comment", message, season.asl.at(rows[0], "comments"), [leave])]


def check_sources(season: Season) -> list[Finding]:
    return _by_site(season) + _by_comment(season)


CHECKS: list[Check] = [
    (("tagging",), check_tagging),
    (("recoveries",), check_recoveries),
    (("asl",), check_samples),
    (("weir", "asl"), check_sources),
]
