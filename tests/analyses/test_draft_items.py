"""What the draft report says of the catch, sexes, fates, ages and converted lengths. The rows are synthetic."""

import docx
import pytest
from helpers import SAMPLES, invoke, table, write


def drafted(season, out, *options):
    done = invoke("report", season, "--out", out, *options)
    assert done.exit_code == 0, done.output
    return " ".join(" ".join(paragraph.text for paragraph in docx.Document(out / "report.docx").paragraphs).split())


@pytest.mark.parametrize(
    ("season", "said"),
    [
        (
            "kuskokwim_2015",
            [
                "largest daily catch at the tagging site was 76 Chinook salmon, on 18 June",
                "1,213 fish: 85.0% as 1, 14.0% as 2",
                "12 (24%) had been given another sex at marking. Sexes from the first event were therefore not used.",
                "Detections placed 505 of the 623",
            ],
        ),
        (
            "karluk_1996",
            ["by spawning history (χ² = 2.61", "spawning history did not differ significantly among weeks"],
        ),
    ],
)
def test_the_samples_drafts_have_their_reports_items(season, said, tmp_path):
    text = drafted(SAMPLES / season, tmp_path / "out")
    assert [sentence for sentence in said if sentence not in text] == []


TAGGING = table("Date,Tag Number,Length", [f"7/{1 + tag % 3}/2025,{tag},{600 + tag}" for tag in range(1, 31)])
EFFORT = "Date,Sets\n7/1/2025,1\n7/2/2025,2\n7/3/2025,2"


@pytest.mark.parametrize(
    "second",
    [
        {
            "asl": table(
                "Date,Tag Number,Length", [f"8/1/2025,{tag if tag < 9 else ''},{600 + tag}" for tag in range(1, 31)]
            )
        },
        {"radio": "Date,Radio Tag,Final Location\n7/1/2025,150.1,Bear Creek"},
    ],
    ids=["no run timing", "no second event"],
)
def test_effort_is_told_once_whatever_else_the_season_has(second, tmp_path):
    text = drafted(write(tmp_path / "season", tagging=TAGGING, effort=EFFORT, **second), tmp_path / "out")
    assert text.count("Effort was 5 sets on 3 of 3 days, and the catch was 6.0 fish per set.") == 1
    assert len(list((tmp_path / "out" / "figures").glob("*catch.png"))) == 1


def test_the_methods_give_the_line_and_the_key(tmp_path):
    rows = [f"{fork},{fork * 9 // 10},1.{2 + (fork > 700)}" for fork in range(600, 851, 50)] + ["710,,", "610,,"]
    season = write(tmp_path / "season", asl=table("Fork Length,MEF,Age", rows))
    text = drafted(season, tmp_path / "out", "--length-type", "MEF", "--convert-lengths", "fit", "--age-key")
    assert "converted by MEF = 0.00 + 0.9000 FL, fitted by least squares to 6 fish" in text
    assert "Ages were estimated through an age-length key" in text
