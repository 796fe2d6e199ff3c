"""Keys that decide which fish are in M, C and R."""

from mrcli.season.keys.values import Color, Date, Many, Ordered, Positive, Settings, key


class Radio(Settings):
    """The `[radio]` table."""

    leave: tuple[str, ...] | None = key(
        None, "Fates that leave the experiment; [] if none do.", '["never relocated", "left the river"]'
    )
    release_periods: Ordered[Date] = key(
        (), "Last day of each release period but the final one.", "[2026-09-07, 2026-09-18]"
    )
    detection_groups: dict[str, tuple[str, ...]] = key(
        {}, "Sites that share a detection rate; any other site has its own.", '{ video = ["North", "South"] }'
    )
    stocks: dict[str, tuple[str, ...]] = key(
        {}, "The final locations or sites that make up each stock.", '{ lower = ["North", "South"] }'
    )
    tagging_km: float | None = key(None, "River km of the tagging site, for the first reach.", "67", ge=0)


class CountingKeys(Settings):
    tag_color: Many[Color] = key((), "This season's tag colour, or a list of them.", '"yellow"')
    min_length: Positive | None = key(None, "Limit the population to fish of this length or more.", "600")
