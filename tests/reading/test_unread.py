"""Unread columns are judged by their cells, under any heading."""

import numpy as np
import pytest
from helpers import answer, run, table, write

from benchmarks.spare_columns import KINDS, raises_a_question

LENGTHS = [485, 556, 530, 737, 612, 788]


@pytest.fixture(params=["Zq", "Weather", ""])
def heading(request):
    return request.param


def test_the_species_asked_for(tmp_path, heading):
    write(
        tmp_path,
        asl=table(
            f"Length,{heading},Count", ["120,Coho Salmon,1", "130,Coho Salmon,1", *["220,Longnose Sucker,1"] * 3]
        ),
    )
    answer(tmp_path, "similar-column", "--species", "coho")
    found = run("asl", tmp_path, "--species", "coho").of_class("composition")
    assert (found["n"], found["mean_length"]) == (2, 125)


@pytest.mark.parametrize("own_tags", [0, 2])
def test_tags_of_the_first_event(tmp_path, heading, own_tags):
    second = [f"{100 + n if n < own_tags else 200 + n},,300" for n in range(12)] + [
        f",{tag},310" for tag in range(105, 113)
    ]
    write(tmp_path, tagging=table("Tag", map(str, range(100, 120))), asl=table(f"Tag,{heading},Length", second))
    answer(tmp_path, "similar-column")
    assert run("abundance", tmp_path).counts == (20, 20, 8 + own_tags)


def test_one_fish_on_many_flights(tmp_path, heading):
    rows = [
        f"6/{flight}/2025,{fish},{length}" for fish, length in enumerate(LENGTHS, 1) for flight in range(1, fish + 1)
    ]
    answer(write(tmp_path, asl=table(f"Date,{heading},Length", rows)), "similar-column")
    found = run("asl", tmp_path).of_class("composition")
    assert (found["n"], found["mean_length"]) == (6, 618)


def test_a_weight_worked_out_from_length_is_no_name_of_a_fish(tmp_path, heading):
    rows = [f"F,{(length / 460) ** 3:.2f},{length}" for length in LENGTHS * 4]
    assert not run("validate", write(tmp_path, asl=table(f"Sex,{heading},Length", rows))).found("similar-column")


def test_fish_that_died(tmp_path, heading):
    write(
        tmp_path,
        tagging=table(f"Tag,{heading},Length", ["1,ok,600", "2,ok,610", "3,Euthanized,620"]),
        asl="Tag,Length\n1,600\n,640",
    )
    answer(tmp_path, "similar-column")
    assert run("abundance", tmp_path).counts == (2, 2, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_a_slice_of_the_spare_columns(kind):
    assert not raises_a_question(kind, np.random.default_rng(3))
