"""Redraw the README's pictures: `python -m docs.pictures`. The page needs LibreOffice and Poppler."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from rich.console import Console
from rich.text import Text

ROOT = Path(__file__).parent.parent
IMAGES = ROOT / "docs" / "images"
SEASON = "sample_data/karluk_1996"
SIZE, LINE, MARGIN = 18, 24, 20


def _output(*command: object) -> str:
    settings = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80", "LINES": "60"}
    arguments = list(map(str, command))
    done = subprocess.run(
        arguments, cwd=ROOT, env=settings, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True
    )
    return done.stdout.decode()


def _font(weight: str) -> ImageFont.FreeTypeFont:
    wanted = font_manager.FontProperties(family="DejaVu Sans Mono", weight=weight)
    return ImageFont.truetype(font_manager.findfont(wanted), SIZE)


def screen() -> None:
    """What the command prints to a terminal, a character to a cell."""
    printed = f"$ mrcli abundance {SEASON}\n" + _output(sys.executable, "-m", "mrcli", "abundance", SEASON)
    lines, console = Text.from_ansi(printed.rstrip()).split(), Console()
    plain, bold = _font("normal"), _font("bold")
    cell = plain.getlength("0")
    picture = Image.new("L", (round(80 * cell) + 2 * MARGIN, len(lines) * LINE + 2 * MARGIN), 30)
    pen = ImageDraw.Draw(picture)
    for row, line in enumerate(lines):
        for column, character in enumerate(line.plain):
            style = line.get_style_at_offset(console, column)
            place = (MARGIN + column * cell, MARGIN + row * LINE)
            pen.text(place, character, 160 if style.dim else 235, bold if style.bold else plain)
    picture.save(IMAGES / "screen.png", optimize=True)


def pages(scratch: Path) -> None:
    """The draft's first page, beside its page of cumulative lengths."""
    _output(sys.executable, "-m", "mrcli", "report", SEASON, "--out", scratch)
    _output("soffice", "--headless", "--convert-to", "pdf", "--outdir", scratch, scratch / "report.docx")
    texts = _output("pdftotext", scratch / "report.pdf", "-").split("\f")
    figure = next(n for n, text in enumerate(texts, 1) if "Cumulative length distributions" in text)
    picture = Image.new("RGB", (2 * 680 + 6, 884), "grey")
    for side, number in enumerate((1, figure)):
        options = ["-r", 80, "-png", "-singlefile", "-f", number]
        _output("pdftoppm", *options, scratch / "report.pdf", scratch / "page")
        picture.paste(Image.open(scratch / "page.png"), (2 + side * 682, 2))
    picture.quantize(32).save(IMAGES / "report.png", optimize=True)


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    screen()
    with tempfile.TemporaryDirectory() as folder:
        pages(Path(folder))
