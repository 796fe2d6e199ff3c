"""The tables of what the detections show: each radio fish with its evidence, and the fish of each fate and subarea."""

from collections import Counter

from mrcli.checks.radio import contradicted, evidence
from mrcli.forms.telemetry import RadioFish
from mrcli.results.phrases import natural_order, plural
from mrcli.results.tables import DATE, TERM, WHOLE, Column, Record, Result, Table
from mrcli.season.fates import FATES
from mrcli.season.season import Season

METHOD = (
    "A radio-tagged fish was placed in a subarea by the last tower that it passed. It was taken to have entered a "
    "tributary if it was heard in one, or if later flights did not find it on the mainstem (Smith and Liller 2017)."
)
_FISH_COLUMNS = [
    *(Column("radio_tag", "Radio tag"), Column("tag", "Tag"), Column("released", "Released", DATE)),
    *(Column("fate", "Fate used"), Column("source", "From", TERM), Column("stayed"), Column("detected", "As detected")),
    *(Column("subarea", "Subarea"), Column("tributary", "Tributary"), Column("last_heard", "Last heard", DATE)),
    *(Column("contradicted"), Column("evidence", "Evidence")),
]
SUBAREA_COLUMNS = [Column("detected", "As detected"), Column("subarea", "Subarea"), Column("n", "Fish", WHOLE)]


def _fish(season: Season) -> list[Record]:
    doubted, rows = season.derive(contradicted), list[Record]()
    for typed, fish in zip(season.form(RadioFish).rows, season.radio.rows, strict=True):
        track = season.tracks[fish.key]
        rows.append(
            {"radio_tag": fish.transmitter, "tag": fish.tag and str(fish.tag)}
            | {"released": fish.released and fish.released.date(), "fate": fish.outcome}
            | {"source": "typed" if typed.outcome else "detections", "detected": track.fate}
            | {"stayed": None if season.study.radio.leave is None else season.stayed(fish)}
            | {"subarea": track.subarea, "tributary": track.tributary}
            | {"last_heard": track.fixes[-1].when.date() if track.fixes else None}
            | {"contradicted": fish.key in doubted, "evidence": evidence(track)}
        )
    return rows


def _subareas(season: Season, fish: list[Record]) -> list[Record]:
    counts = Counter((row["detected"], row["subarea"]) for row in fish)
    order = {track.subarea: track.passed for track in season.tracks.values() if not track.tributary}

    def place(key: tuple[str, str | None]) -> tuple[object, ...]:
        return FATES.index(key[0]), key[1] is None, order.get(key[1], 0), natural_order(key[1] or "")

    return [{"detected": fate, "subarea": area, "n": counts[fate, area]} for fate, area in sorted(counts, key=place)]


def add_tracks(result: Result, season: Season) -> None:
    """The counts are on the screen, and in the draft, where they supply a fate."""
    if not season.tracks:
        return
    fish = _fish(season)
    given = sum(row["source"] == "detections" for row in fish)
    title = "Radio-tagged fish by the fate and subarea that their detections give"
    result.tables += [
        Table("subareas", title, SUBAREA_COLUMNS, _subareas(season, fish), 2, on_screen=given > 0, in_document=False),
        Table("radio_fates", "Each radio fish's fate", _FISH_COLUMNS, fish, on_screen=False, in_document=False),
    ]
    if given:
        note = f"Detections gave the fate of {plural(given, 'radio fish', 'radio fish')} for which none was typed."
        (result.notes if result.summary else result.summary).insert(0, note)
