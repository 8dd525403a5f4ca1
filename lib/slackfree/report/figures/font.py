"""Matplotlib's font, cut to Latin. Each PDF embeds its glyphs, and finding them in the whole font is slow."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset, ttLib  # type: ignore[import-untyped]
from matplotlib import font_manager

# The font's licence asks that a changed copy has another name.
NAME = "Report"


@cache
def families() -> list[str]:
    """Other scripts fall back on the whole font."""
    font = ttLib.TTFont(font_manager.findfont("DejaVu Sans"))
    dropped = ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    cutter = subset.Subsetter(subset.Options(drop_tables=dropped, hinting=False, legacy_kern=True, glyph_names=True))
    cutter.populate(unicodes=[*range(32, 256), *map(ord, "−…")])
    cutter.subset(font)
    for record in font["name"].names:
        if record.nameID:
            record.string = record.toUnicode().replace("DejaVu", NAME)
    try:
        atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(), ignore_errors=True)
        font.save(path := Path(folder, "font.ttf"))
    except OSError:
        return ["sans-serif"]
    font_manager.fontManager.addfont(path)
    return [f"{NAME} Sans", "sans-serif"]
