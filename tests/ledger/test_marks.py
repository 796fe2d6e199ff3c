"""Clips, new tags and comments: which of them are this season's marks."""

import pytest
from helpers import SAMPLES, answer, invoke, near, plus, run, small, write

CLIPPED = "Tag,Fin Clip\n" + "\n".join(f"{tag},LV" for tag in range(1, 21))


def second_event(*rows):
    """Four tagged and clipped fish, 16 with no mark, and `rows`."""
    return "\n".join(
        ["Tag,Fin Clip,Recapture,Sex,Comments", *(f"{n},LV,Y,F," for n in range(1, 5)), *[",,N,F,"] * 16, *rows]
    )


@pytest.mark.parametrize(("clip", "options", "recaptured"), [("LV", (), 5), ("AD", (), 4), ("AD", ("--clip", "AD"), 5)])
def test_only_this_seasons_clip_is_a_lost_tag(tmp_path, clip, options, recaptured):
    found = run("abundance", write(tmp_path, tagging=CLIPPED, asl=second_event(f",{clip},,F,")), *options)
    assert found.counts == (20, 21, recaptured)
    assert bool(found.found("other-clip")) == (recaptured == 4)


def test_tag_loss_needs_a_second_mark(tmp_path):
    assert "Tag loss cannot be known" in invoke("abundance", small(tmp_path / "one")).stdout
    folder = write(tmp_path / "two", tagging=CLIPPED, asl=second_event(",LV,,F,"))
    assert run("abundance", folder).row("tag_loss")["rate"] == 1 / 5
    unknown = run("abundance", tmp_path / "one").row("tag_loss")
    assert (unknown["recaptured"], unknown["checked"], unknown["rate"]) == (3, 0, None)


@pytest.mark.parametrize(("flag", "tags", "warnings"), [("N", 12, 0), ("N", 8, 0), ("N", 2, 2), ("", 12, 1)])
def test_tags_put_on_at_the_second_event(tmp_path, flag, tags, warnings):
    """Two among 18 fish flagged N are no habit, and may be misread marks."""
    new = (f"{501 + n},,{flag},F," for n in range(tags))
    found = run("abundance", write(tmp_path, tagging=CLIPPED, asl=second_event(*new)))
    assert (found.counts, len(found.found("unknown-tag"))) == ((20, 20 + tags, 4), warnings)


def test_a_doubtful_recapture_is_an_open_question(tmp_path):
    found = run("abundance", write(tmp_path, tagging=CLIPPED, asl=second_event("Recap?,,,F,")))
    assert found.row("sensitivity")["estimate"] == pytest.approx(21 * 22 / 6 - 1)


def test_no_recaptures_give_only_a_lower_limit(tmp_path):
    folder = write(tmp_path, tagging=CLIPPED, asl="Tag,Sex\n" + ",F\n" * 30)
    assert "known only to be at least" in invoke("abundance", folder).stdout.splitlines()[1]


def test_a_comment_on_a_clip_offers_the_clip(tmp_path):
    folder = small(tmp_path, tagging=plus("tagging", "5/14/2019,,F,611,2.2,not tagged but clipped"))
    answer(folder, "comment")
    assert run("abundance", folder).counts[0] == 7


@pytest.mark.parametrize(
    ("comment", "level", "corrects"),
    [
        ("2018 recap", "note", False),
        ("recap from last year #4411", "note", False),
        ("changed tag #; old tag #=77", "note", False),
        ("changed tag #; old tag #=3", "note", False),
        ("recap'd on 5/20", "note", False),
        ("retagged; old tag 6", "warning", False),
        ("2019 recap", "warning", True),
        ("recap #2018", "warning", True),
    ],
)
def test_comments_on_earlier_tags_never_take_a_mark_out_of_m(tmp_path, comment, level, corrects):
    """The row's fish is as long as tag 6's, and far shorter than tag 3's."""
    found = run("abundance", small(tmp_path, tagging=plus("tagging", f"5/15/2019,7,F,611,2.2,{comment}")))
    (finding,) = found.found("comment")
    assert (found.counts[0], finding["level"], "correct" in finding["choices"]) == (7, level, corrects)


@pytest.mark.parametrize(
    ("comment", "source"), [("called in by setnetter", "commercial"), ("angler", "sport"), ("fish camp", "subsistence")]
)
def test_a_comment_on_a_fishery_offers_its_source(tmp_path, comment, source):
    folder = small(tmp_path, recoveries=f"Date,Tag Number,Comments\n6/13/2019,1,\n6/14/2019,2,{comment}")
    answer(folder, "comment")
    mended = run("abundance", folder)
    assert (mended.counts[2], mended.row("fishery_returns")["source"]) == (1, source)


def test_a_repeated_vial_under_tag_number_need_not_cost_a_fish(tmp_path):
    folder = write(tmp_path, asl="Tag Number,Sex\n1,F\n2,F\n2,M")
    answer(folder, "repeated-tag")
    assert run("asl", folder).of_class("composition", sex="M")["n"] == 1


def test_radio_settings_with_no_radio_form(tmp_path):
    found = run("abundance", small(tmp_path, study='[radio]\nleave = ["left"]'))
    assert (found.counts, [finding["level"] for finding in found.found("missing-form")]) == ((6, 60, 3), ["warning"])


def test_the_share_staying_has_a_standard_error():
    """Lost River's three release periods: 11 of 16, 8 of 11 and 3 of 3 stayed, among 441, 280 and 46 marks."""
    variance = 441**2 * (11 / 16) * (5 / 16) / 16 + 280**2 * (8 / 11) * (3 / 11) / 11
    found = run("abundance", SAMPLES / "lost_river_2004", "--model", "pooled", "--replicates", "200")
    assert found.row("availability", period="all")["se"] == near(variance**0.5 / 767, 4)


@pytest.mark.parametrize(("scale", "warned"), [(0.9, True), (0.98, False)])
def test_recaptures_measured_another_way(tmp_path, scale, warned):
    tagging = "\n".join(["Tag,Length", *(f"{n},{600 + 9 * n}" for n in range(1, 21))])
    asl = "\n".join(["Tag,Length", *(f"{n if n % 2 else ''},{round(scale * (600 + 9 * n))}" for n in range(1, 21))])
    assert bool(run("abundance", write(tmp_path, tagging=tagging, asl=asl)).found("mixed-length-types")) == warned


def clipped_season(folder, clip_on, untagged):
    """40 tags, of which 20 are seen again among 100 fish. `untagged` other fish have the clip."""
    tagging = [f"5/1/2024,{n},{'AD' if clip_on(n) else 'N'}" for n in range(1, 41)]
    second = [f"6/1/2024,{n},{'AD' if clip_on(n) else 'N'}" for n in range(1, 21)]
    second += [f"6/1/2024,,{'AD' if n < untagged else 'N'}" for n in range(80)]
    return write(folder, tagging="\n".join(["Date,Tag,Clip", *tagging]), asl="\n".join(["Date,Tag,Clip", *second]))


def test_hatchery_clips_are_not_taken_for_lost_tags_in_silence(tmp_path):
    found = run("abundance", clipped_season(tmp_path, lambda n: n % 10 == 0, 8))
    assert found.found("high-tag-loss")
    assert found.row("sensitivity", code="high-tag-loss")["estimate"] == pytest.approx(41 * 101 / 21 - 1)
    settled = run("abundance", tmp_path, "--clip", "none")
    assert (settled.counts, settled.found("high-tag-loss")) == ((40, 100, 20), [])


def test_ordinary_tag_loss_is_no_warning(tmp_path):
    found = run("abundance", clipped_season(tmp_path, lambda n: True, 6))
    assert (found.counts, found.found("high-tag-loss")) == ((40, 100, 26), [])
