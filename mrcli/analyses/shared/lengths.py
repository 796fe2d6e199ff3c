"""Names for length classes."""

from collections.abc import Sequence
from itertools import pairwise


def class_labels(breaks: Sequence[float]) -> list[str]:
    """One more label than there are breaks. Classes are closed on the left."""
    if not breaks:
        return ["any length"]
    middle = [f"{low:g} to <{high:g} mm" for low, high in pairwise(breaks)]
    return [f"<{breaks[0]:g} mm", *middle, f"{breaks[-1]:g} mm and over"]
