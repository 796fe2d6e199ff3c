"""Checks across the rows of a form, and between forms."""

from collections.abc import Callable, Collection, Iterable

from mrcli.findings import Finding
from mrcli.season.checks import comments, fish_rows
from mrcli.season.season import Season

Check = tuple[tuple[str, ...], Callable[[Season], Iterable[Finding]]]
"""The forms that a check needs, and the check."""


def row_checks(forms: Collection[str]) -> list[Check]:
    """Each check runs when all of its forms are present and wanted. Most load only for their forms."""
    checks: list[Check] = [
        (("tagging",), comments.check_comments),
        (("tagging",), fish_rows.check_tagging),
        (("recoveries",), fish_rows.check_recoveries),
        (("asl",), fish_rows.check_samples),
    ]
    if "weir" in forms or "temperatures" in forms:
        from mrcli.season.checks import sample_sources, weir_comments, weir_ends, weir_rows

        checks += [
            (("weir",), weir_rows.check_days),
            (("weir",), weir_rows.check_timed_counts),
            (("weir",), weir_ends.check_ends),
            (("weir",), weir_ends.check_zeros),
            (("weir",), weir_comments.check_weir_comments),
            (("weir", "asl"), weir_rows.check_samples),
            (("weir", "asl"), sample_sources.check_sources),
            (("temperatures",), weir_rows.check_logger),
        ]
    if "radio" in forms or "towers" in forms:
        from mrcli.season.checks import radio_rows

        checks += [
            (("radio",), radio_rows.check_radio),
            (("towers",), radio_rows.check_towers),
            (("radio", "towers", "detections"), radio_rows.check_detections),
        ]
    if "tickets" in forms or "creel" in forms or "households" in forms:
        from mrcli.season.checks import harvest_rows

        checks += [
            (("tickets",), harvest_rows.check_tickets),
            (("tickets", "deliveries"), harvest_rows.check_deliveries),
            (("creel",), harvest_rows.check_creel),
            (("households",), harvest_rows.check_households),
        ]
    return checks
