"""Shares given to `plan`, and given back by it."""

from helpers import invoke, run


def test_a_share_may_be_a_percentage():
    found = run("plan", "composition", "--precision", "5%", "--confidence", "95%", "--unreadable", "20 %")
    assert found.row("plan")["sample_size"] == 637  # Thompson's 1.27359 / 0.05**2 / 0.8 = 636.8


def test_over_half_of_a_run_is_not_one_fish_in_one():
    assert "85% of the fish" in invoke("plan", "composition", "--precision", 0.05, "--run", 600).stdout  # 510 / 600
