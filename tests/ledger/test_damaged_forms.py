"""Whatever befalls one form of a synthetic season, the estimate holds or the user is told why it may not."""

import numpy as np
import pytest
from helpers import run
from seasons import write_forms

from benchmarks.rivers import River
from benchmarks.warning_rates import FAULTY, rates

RIVERS = {
    "one weir": River(population=3000, marked=150, passing=0.5, sampled=0.15),
    "two weirs": River(population=3000, marked=200, sites=2, tags_on_samples=False),
}
CAUSES = {
    "tagging": {"missing-form", "unknown-tag"},
    "recoveries": {"missing-column", "marks-from-sample", "marks-overdue"},
    "weir": {"marks-outside-c", "marks-uncounted"},
    "asl": set(),
}
"""The findings that name the cause when each form is damaged."""


def damaged(rows, rng):
    """The form removed, emptied, and cut short at either end."""
    yield None
    yield rows[:1]
    for cut in rng.integers(2, len(rows), size=2):
        yield rows[:cut]
    yield [rows[0], *rows[rng.integers(2, len(rows)) :]]


@pytest.mark.parametrize(("river", "name"), [*(("one weir", name) for name in CAUSES), ("two weirs", "weir")])
def test_a_form_is_removed_emptied_or_cut_short(tmp_path, river, name, seed=1):
    rng = np.random.default_rng(seed)
    forms = RIVERS[river].draw(rng)
    whole = run("abundance", write_forms(tmp_path / "whole", forms), "--model", "pooled").selected
    for number, rows in enumerate(damaged(forms[name], rng)):
        found = run("abundance", write_forms(tmp_path / str(number), forms | {name: rows}), "--model", "pooled")
        named = CAUSES[name] & {finding["code"] for finding in found.findings if finding["level"] != "note"}
        assert named or (found.status == 0 and whole["lower"] <= found.selected["estimate"] <= whole["upper"]), number


def test_a_slice_of_the_warning_rates():
    assert all(rate <= 0.1 for rate in rates("R 50", 10).codes.values())
    name = "Recoveries lack the last 25% of the run"
    assert rates(name, 5).codes[FAULTY[name].code] >= 0.8
