"""Checks across the rows of a form, and between forms."""

from collections.abc import Callable, Iterable

from mrcli.checks import comments, fish, harvest, radio, weir
from mrcli.findings import Finding
from mrcli.season.season import Season

Check = tuple[tuple[str, ...], Callable[[Season], Iterable[Finding]]]
"""The forms that a check needs, and the check."""

ROW_CHECKS: list[Check] = [
    (("tagging",), comments.check_comments),
    (("tagging",), fish.check_tagging),
    (("recoveries",), fish.check_recoveries),
    (("asl",), fish.check_samples),
    (("weir",), weir.check_days),
    (("weir",), weir.check_timed_counts),
    (("weir",), weir.check_ends),
    (("weir",), weir.check_zeros),
    (("weir",), weir.check_weir_comments),
    (("weir", "asl"), weir.check_samples),
    (("weir", "asl"), fish.check_sources),
    (("temperatures",), weir.check_logger),
    (("radio",), radio.check_radio),
    (("towers",), radio.check_towers),
    (("radio", "towers", "detections"), radio.check_detections),
    (("tickets",), harvest.check_tickets),
    (("tickets", "deliveries"), harvest.check_deliveries),
    (("creel",), harvest.check_creel),
    (("households",), harvest.check_households),
]
"""Each check runs when all of its forms are present and wanted."""
