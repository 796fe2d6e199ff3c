"""Rows of the weir form that share a day or an hour: which column tells them apart, and whether to add them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass

from mrcli.findings import Choice, Finding, choices, error, warning
from mrcli.forms.base import Form
from mrcli.forms.cells.conventions import name_key
from mrcli.forms.counts import WeirDay
from mrcli.forms.vocabulary import mentions
from mrcli.reading.headings import match_heading, squash
from mrcli.results.phrases import full_day, listing, number, plural, quoted, quoted_list

MOST_VALUES = 30
"""A column with more values than this names its rows, and does not sort them."""
MOST_OFFERS = 6
Group = list[WeirDay]


@dataclass(frozen=True)
class Divider:
    """A column that may sort a day's rows. `field` is set if it was read."""

    heading: str
    text: Callable[[WeirDay], str]
    field: str | None = None

    def key(self, row: WeirDay) -> str:
        return name_key(self.text(row))

    def is_among(self, headings: Collection[str]) -> bool:
        fields = {match.field for heading in headings if (match := match_heading(WeirDay, heading))}
        return squash(self.heading) in map(squash, headings) or self.field in fields

    def only(self, form: Form[WeirDay], text: str, label: str) -> Choice:
        files = form.unread[self.heading] if self.field is None else dict.fromkeys(row.file for row in form.rows)
        entries = [{"file": file, "where": {self.heading: [text]}} for file in files]
        return Choice(squash(text) or "blank", label, {"source": entries})

    def as_site(self) -> Choice:
        return choices.mapping("sites", "Keep each as a series of its own", "weir", "site", self.heading)


def _typed(value: object) -> str:
    return "" if value is None else "NY"[value] if isinstance(value, bool) else str(value)


def dividers(form: Form[WeirDay], fields: Iterable[str] = ("estimated", "shift")) -> list[Divider]:
    def of_field(name: str) -> Divider:
        return Divider(form.headings[name], lambda row: _typed(getattr(row, name)), name)

    def unread(heading: str) -> Divider:
        return Divider(heading, lambda row: form.unread_cell(row, heading))

    return [*(of_field(name) for name in fields if name in form.headings), *map(unread, form.unread)]


def _split(groups: Iterable[Group], key: Callable[[WeirDay], Hashable]) -> list[Group]:
    """The groups that are still of several rows, once divided by the key."""
    found: defaultdict[Hashable, Group] = defaultdict(list)
    for index, group in enumerate(groups):
        for row in group:
            found[index, key(row)].append(row)
    return [group for group in found.values() if len(group) > 1]


def _extra(groups: Iterable[Group]) -> int:
    return sum(len(group) - 1 for group in groups)


def _telling(groups: list[Group], columns: Sequence[Divider]) -> tuple[list[Divider], list[Group]]:
    """The fewest columns that tell the rows apart, and the rows that none does."""
    rows = [row for group in groups for row in group]
    values = {column: len(set(map(column.key, rows))) for column in columns}
    left = [column for column in columns if 1 < values[column] <= min(MOST_VALUES, max(len(rows) / 2, 2))]
    chosen = []
    while groups and left:
        after = {column: _split(groups, column.key) for column in left}
        best = min(left, key=lambda column: (_extra(after[column]), values[column]))
        if _extra(after[best]) == _extra(groups):
            break
        chosen.append(best)
        groups = after[best]
        left.remove(best)
    return chosen, groups


def _fish(rows: Iterable[WeirDay]) -> float:
    return sum(row.count or 0 for row in rows)


def _question(form: Form[WeirDay], groups: list[Group], telling: list[Divider], within_hours: bool) -> Finding:
    headings, total = [column.heading for column in telling], _fish(form.rows)
    adding, others = choices.setting("add", f"Add them ({number(total)} fish)", add_rows=headings), list[Choice]()
    texts: dict[str, str] = {}
    for column in telling:
        own = {column.key(row): column.text(row) for row in form.rows}
        texts |= own
        for key, text in own.items() if len(own) <= MOST_OFFERS else ():
            kept = _fish(row for row in form.rows if column.key(row) == key)
            label = f"Keep only {column.heading} {quoted(text)} ({number(kept)} fish; {number(total - kept)} left out)"
            if text and all(squash(text) != offer.key for offer in others):
                others.append(column.only(form, text, label))
    if len(telling) == 1 and telling[0].field is None and "site" not in form.headings:
        others.append(telling[0].as_site())
    if within_hours:
        others.append(choices.ignoring("weir", headings, "They are repeated counts of the same water"))
    first = groups[0][1]
    at = form.at(first, "date")
    place = type(at)(at.file, at.row, headings[0], form=at.form)
    days = len({group[0].date for group in groups})
    message = (
        f"On {plural(days, 'day')}, rows of the same {'hour' if within_hours else 'day'} are told apart by "
        f"{quoted_list(headings)} ({listing(filter(None, texts.values()), most=4)})."
    )
    # Fish estimated beside those counted are the rest of the day's. Two counts may be of the same fish.
    if [column.field for column in telling] == ["estimated"] and all(
        len(group) == 2 and bool(group[0].estimated) != bool(group[1].estimated) for group in groups
    ):
        message += " They were added. If an estimate is of the whole day, passage is too high."
        return warning("counted-and-estimated", message, place, [adding, *others], "parts")
    message += f" If they are different fish, add them with {' '.join(f'--add-rows {quoted(h)}' for h in headings)}."
    rivals = sum(bool(mentions("counting_gear", text)) for text in texts.values()) > 1
    return error("repeated-day", message, place, [*others, adding] if rivals else [adding, *others], "parts")


def _repeats(form: Form[WeirDay], groups: Iterable[Group], timed: bool) -> list[Finding]:
    findings = {}
    for first, *others in groups:
        for row in others:
            when = full_day(row.date) if row.date else ""
            when += f" at {row.time}" if timed else ""
            message = (
                f"{when} is on {form.cite(first)} and {form.cite(row)}, so its fish would count twice. "
                "Fix the date, add the counts on one row, or exclude one."
            )
            offers = [
                Choice(key, f"Leave out {form.cite(own)} ({number(own.count or 0)} fish)", leave.change)
                for key, own in (("exclude", row), ("exclude-first", first))
                if (leave := choices.exclusion(form.at(own), "Listed twice"))
            ]
            if row.count != first.count:
                heading = form.headings.get("date", "Date")
                offers.append(choices.setting("add", "Add a day's rows wherever they differ", add_rows=[heading]))
            findings[row.key] = error("repeated-day", message, form.at(row, "date"), offers, f"{row.file} {when}")
    return list(findings.values())


def shared_rows(
    form: Form[WeirDay], groups: list[Group], added: Sequence[Divider], add_rows: Collection[str], timed: bool
) -> list[Finding]:
    """`groups` are the rows that share a day, or if `timed` a time. Those that the `added` columns sort are settled."""
    for column in added:
        groups = _split(groups, column.key)
    if Divider(form.headings.get("date", ""), str, "date").is_among(add_rows):
        groups = _split(groups, lambda row: row.count or id(row))
    # Two names that are read as one, as jacks may be, leave nothing to tell their two rows apart.
    if any(Divider(form.headings.get(name, ""), str, name).is_among(add_rows) for name in ("species", "site")):
        groups = [group for group in groups if len(group) > 2]
    columns = dividers(form, ("estimated", "shift") if timed else ("estimated", "shift", "time"))
    telling, repeats = _telling(groups, columns)
    return [*([_question(form, groups, telling, False)] if telling else []), *_repeats(form, repeats, timed)]


def shared_hours(form: Form[WeirDay], groups: list[Group], added: Sequence[Divider]) -> list[Finding]:
    """Two counts in an hour are averaged, but counts of two banks in turn must be added."""
    for column in added:
        groups = _split(groups, column.key)
    telling, left = _telling(groups, dividers(form, ()))
    return [_question(form, groups, telling, True)] if telling and 2 * _extra(left) < _extra(groups) else []
