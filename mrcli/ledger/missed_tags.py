"""Correcting R for the tags that weir crews missed, as Smith and Liller (2017) do."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from mrcli.findings import Finding, Place, error, warning
from mrcli.findings.choices import setting
from mrcli.forms.cells.conventions import name_key
from mrcli.ledger.book import Book, Recapture, Step
from mrcli.ledger.radio import Tracked
from mrcli.results.phrases import listing, number, plural, quoted
from mrcli.season.season import Season
from mrcli.stats.corrections import DetectionGroup


class SiteDetection(NamedTuple):
    """One weir's own tallies, and the group whose detection rate it takes."""

    site: str
    group: str
    own: DetectionGroup
    rate: float


class Detection(NamedTuple):
    recaptures: list[Recapture]
    sites: list[SiteDetection]
    groups: tuple[DetectionGroup, ...]


def _with_sites(season: Season, recaptures: list[Recapture], passers: list[Tracked], book: Book) -> list[Recapture]:
    sites = {fish.passed for fish in passers} | {day.site for day in season.days if day.site}
    if len(sites) == 1:
        return [replace(found, site=next(iter(sites))) for found in recaptures]
    if unplaced := sum(found.fish for found in recaptures if found.site is None):
        message = f"{plural(unplaced, 'recapture')} with no Site cannot be corrected for detection. Enter the sites."
        book.findings.append(error("unknown-site", message, season.recoveries.at()))
    return [replace(found) for found in recaptures]


def _has_no_number(fish: Tracked) -> bool:
    """Whether nothing says which of the crew's read tags would be this fish's."""
    return fish.release is None and not (fish.record.tag and fish.record.tag.number)


def _mark_for(fish: Tracked, recaptures: list[Recapture], others: set[int]) -> Recapture | None:
    """An unread mark at the fish's site; failing that, if it has no number, a read tag that is none of the `others`."""
    here = [found for found in recaptures if found.site == fish.passed and found.fish and found.kind != "radio"]
    unread = [found for found in here if not found.release]
    read = [found for found in here if found.release and found.release.key not in others and _has_no_number(fish)]
    return next(iter(unread + read), None)


def _doubts(season: Season, passers: list[Tracked], recorded: set[int], any_read: bool) -> list[Finding]:
    findings, form = [], season.radio
    unlinked = [fish for fish in passers if fish.record.key in recorded and _has_no_number(fish)]
    if unlinked and any_read:
        message = (
            f"No tag number is known for {number(len(unlinked))} radio fish that the crews saw, so they are taken to "
            "be among the marks recorded at their sites. If the recoveries leave them out, R is too low. Enter the "
            "numbers."
        )
        findings.append(warning("radio-not-marked", message, form.at(unlinked[0].record)))
    unwatched = [fish for fish in passers if not fish.record.seen and fish.record.key not in recorded]
    if unwatched and not any(fish.record.seen == "missed" for fish in passers):
        message = (
            "No radio fish has N under Seen By Crew, so the crews are taken to have seen every tag. "
            f'{number(len(unwatched))} with a blank or "not recording" are left out of that rate. If they were missed, '
            "the estimate is too high: enter N."
        )
        findings.append(warning("no-detection-rate", message, form.at(unwatched[0].record, "seen")))
    return findings


def _seen(
    season: Season, fish: Tracked, recaptures: list[Recapture], read: dict[int, Recapture], others: set[int], book: Book
) -> bool:
    """Whether the crew's marks include this fish. If so it is taken from them, to be counted as a radio fish."""
    record, form = fish.record, season.radio
    if found := read.pop(fish.release.key if fish.release else 0, None):
        if record.seen == "missed" or found.site != fish.passed:
            message = (
                f"The crew read this fish's tag at {found.site or 'no named site'}, which disagrees with this "
                "row. It counts as "
                f"seen, at {fish.passed}. Check both forms."
            )
            book.findings.append(warning("radio-disagrees", message, form.at(record, "radio_tag")))
    elif record.seen == "seen":
        found = _mark_for(fish, recaptures, others)
        if found is None:
            message = (
                f"The crew at {fish.passed} saw this fish, but none of that site's recorded marks can be it. It "
                "is counted in R. The recoveries form should list every tag seen, radio-tagged fish included."
            )
            book.findings.append(warning("radio-disagrees", message, form.at(record, "seen", "Y")))
    if found is not None:
        found.fish -= 1
    date, seen_on, sample = (found.date, found.seen_on, found.sample) if found else (None, None, None)
    recaptures.append(Recapture("radio", 1, date, fish.passed, seen_on, fish.release, sample))
    return found is not None


def _group_names(season: Season, sites: list[str], book: Book) -> dict[str, str]:
    known = {name_key(site): site for site in sites}
    names = {site: site for site in sites}
    for group, members in season.study.radio.detection_groups.items():
        for member in members:
            if name_key(member) in known:
                names[known[name_key(member)]] = group
            else:
                message = f"The site {quoted(member)} is on no form. Sites: {listing(sites)}."
                place = Place("study.toml", column="radio detection_groups", form="radio")
                book.findings.append(error("unmatched-edit", message, place))
    return names


def _total(parts: list[DetectionGroup]) -> DetectionGroup:
    return DetectionGroup(
        sum(part.radio_passed for part in parts),
        sum(part.watched for part in parts),
        sum(part.seen for part in parts),
        sum(part.external_seen for part in parts),
    )


def _undatable(season: Season) -> str | None:
    """Why C is only some of the fish that passed, if it is."""
    if any(season.is_later(day) and day.count for day in season.ours(season.weir.rows)):
        return "up to a date. Drop --as-of"
    if season.weir and season.study.marks_checked == "samples":
        return "among the samples alone. Drop --marks-checked"
    return None


def correct_for_detection(
    season: Season, recaptures: list[Recapture], tracked: list[Tracked], book: Book, uncounted: list[Recapture]
) -> Detection | None:
    """R becomes the radio fish known to have passed, plus the other tags seen divided by the detection rate.

    A fish that passed while the crew was not recording tags is in R but not in the rate. One that passed while
    the weir was out is in neither, as its companions are not in C; nor is one among the `uncounted` marks.
    """
    form = season.radio
    outside_c = {found.release.key for found in uncounted if found.release}
    passers = [fish for fish in tracked if fish.passed and not (fish.release and fish.release.key in outside_c)]
    if not any(fish.record.seen for fish in passers):
        if passers:
            message = "R is not corrected for missed tags, because no radio fish has Y or N under Seen By Crew."
            book.findings.append(warning("no-detection-rate", message, form.at()))
        return None
    if problem := _undatable(season):
        message = (
            "Radio fish are known only by the weir that they passed, so R cannot be corrected for "
            f"missed tags {problem}."
        )
        book.findings.append(error("no-detection-rate", message, form.at()))
    recaptures = _with_sites(season, recaptures, passers, book)
    read = {found.release.key: found for found in recaptures if found.release}
    linked = {fish.release.key for fish in tracked if fish.release}
    recorded = {fish.record.key for fish in passers if _seen(season, fish, recaptures, read, linked, book)}
    book.findings += _doubts(season, passers, recorded, any_read=bool(read))
    book.findings += [
        warning(
            "radio-disagrees",
            "This fish's tag was read at the second event, but it has no Site Passed, so it counts as an "
            "ordinary tag. Enter the site.",
            form.at(fish.record, "radio_tag"),
        )
        for fish in tracked
        if fish.release and fish.release.key in read
    ]
    recaptures = [found for found in recaptures if found.fish]
    for step, rows in (
        ("missed by the crew", [f.record for f in passers if f.record.seen]),
        ("passing while the crew was not recording", [f.record for f in passers if not f.record.seen]),
    ):
        rows = [row for row in rows if row.key not in recorded]
        book.enter("R", f"Radio fish {step}", len(rows), form, rows)
    out = [fish.record for fish in tracked if fish.record.seen == "weir out"]
    book.enter("R", f"Not counted: {len(out):,} radio fish passing while a weir was out", 0, form, out)

    external: Counter[str | None] = Counter()
    for found in recaptures:
        external[found.site] += 0 if found.kind == "radio" else found.fish
    sites = [site for site in dict.fromkeys([*(day.site for day in season.days), *external]) if site]
    own = {}
    for site in sites:
        here = [fish.record for fish in passers if fish.passed == site]
        seen = [row for row in here if row.key in recorded or row.seen == "seen"]
        watched = sum(bool(row.seen) or row.key in recorded for row in here)
        own[site] = DetectionGroup(len(here), watched, len(seen), external[site])
    names = _group_names(season, sites, book)
    groups = {name: _total([own[s] for s in sites if names[s] == name]) for name in dict.fromkeys(names.values())}
    for name, group in groups.items():
        if group.seen:
            step = (
                f"Other tags missed, {name}: {number(group.external_seen)} seen at a detection rate of "
                f"{group.seen}/{group.watched}"
            )
            book.steps.append(Step("R", step, group.external - group.external_seen, form.file))
        elif group.external_seen:
            message = f"The crew at {name} saw no radio fish, so it has no detection rate. It needs a similar site's."
            choices = [
                setting(
                    "-".join(other.lower().split()),
                    f"Share the detection rate of {other}",
                    radio={"detection_groups": {other: [site for site in sites if names[site] in (name, other)]}},
                )
                for other in groups
                if groups[other].seen and name in sites and name not in season.study.radio.detection_groups
            ]
            book.findings.append(error("no-detection-rate", message, form.at(), choices, name))
    usable = {name: group for name, group in groups.items() if group.seen}
    by_site = [SiteDetection(s, names[s], own[s], usable[names[s]].rate if names[s] in usable else 1.0) for s in sites]
    return Detection(recaptures, by_site, tuple(usable.values()))
