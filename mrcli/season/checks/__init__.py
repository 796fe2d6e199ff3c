"""Checks across the rows of a form, and between forms."""

from collections.abc import Callable, Iterable

from mrcli.findings import Finding
from mrcli.season.checks import comments, fish_rows, harvest_rows, radio_rows, weir_comments, weir_rows
from mrcli.season.season import Season

Check = tuple[tuple[str, ...], Callable[[Season], Iterable[Finding]]]
"""The forms that a check needs, and the check."""

ROW_CHECKS: tuple[Check, ...] = (
    (("tagging",), comments.check_comments),
    (("tagging",), fish_rows.check_tagging),
    (("recoveries",), fish_rows.check_recoveries),
    (("asl",), fish_rows.check_samples),
    (("weir",), weir_rows.check_days),
    (("weir",), weir_comments.check_weir_comments),
    (("weir", "asl"), weir_rows.check_samples),
    (("temperatures",), weir_rows.check_logger),
    (("radio",), radio_rows.check_radio),
    (("towers",), radio_rows.check_towers),
    (("radio", "towers", "detections"), radio_rows.check_detections),
    (("tickets",), harvest_rows.check_tickets),
    (("tickets", "deliveries"), harvest_rows.check_deliveries),
    (("creel",), harvest_rows.check_creel),
    (("households",), harvest_rows.check_households),
)
"""Each check runs when all of its forms are present and wanted."""
