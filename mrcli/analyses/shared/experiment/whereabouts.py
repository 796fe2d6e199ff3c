"""When and where the marks were released and seen again, tallied once for every way of stratifying them."""

import datetime as dt
from collections import Counter
from typing import NamedTuple

from mrcli.forms.like_fish import like_fish
from mrcli.ledger.examining import DayAndSite
from mrcli.ledger.ledger import Ledger
from mrcli.ledger.sightings import Recapture

Origin = tuple[dt.date | None, str | None, str | None]
"""The date, area and batch mark of a release."""


class Passage(NamedTuple):
    origin: Origin
    seen: DayAndSite


class Whereabouts(NamedTuple):
    """`released` are all the marks. The tests go by `marked` and `recaptured`.

    Where crews missed tags those two hold only the radio fish, since no other's passage is certain.
    """

    released: Counter[Origin]
    marked: Counter[Origin]
    recaptured: Counter[Passage]
    examined: Counter[DayAndSite]


def origin_of(found: Recapture) -> Origin:
    if found.release:
        return found.release.date, found.release.site, found.batch_mark
    return None, None, found.batch_mark


def whereabouts(ledger: Ledger) -> Whereabouts:
    released, recaptured = like_fish(ledger.marked, "date", "site", "batch_mark"), Counter[Passage]()
    if not ledger.sites:
        for found in ledger.recaptures:
            recaptured[Passage(origin_of(found), (found.date, found.site))] += found.fish
        return Whereabouts(released, released, recaptured, ledger.examining.counts)
    seen_on = {found.release.key: found.date for found in ledger.recaptures if found.release}
    with_radio = Counter[Origin]()
    for fish in ledger.tracked:
        release = fish.release
        origin = (fish.date, release.site, release.batch_mark) if release else (fish.date, None, None)
        with_radio[origin] += 1
        if fish.passed:
            recaptured[Passage(origin, (seen_on.get(release.key) if release else None, fish.passed))] += 1
    return Whereabouts(released, with_radio, recaptured, ledger.examining.counts)
