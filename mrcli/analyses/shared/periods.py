"""The former home of `mrcli.season.periods`."""

from mrcli.season.periods import ONE_DAY, Periods, calendar_periods, equal_parts, week_start

__all__ = ["ONE_DAY", "Periods", "calendar_periods", "equal_parts", "week_start"]
