"""Find a font for the characters that matplotlib's own lacks, such as Chinese, Japanese and Korean ones."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from sceptical_cli.errors import FontWarning
from sceptical_cli.process import notices

FAMILY = "DejaVu Sans"  # comes with matplotlib


def complete(texts: Iterable[Text]) -> bool:
    """Give each text the fonts that it needs, and say whether any needed one. What no font has becomes a notice."""
    usual = font_manager.get_font(font_manager.findfont(FAMILY))
    needy = {text: lacking for text in texts if (lacking := _lacking(usual, text.get_text()))}
    if not needy:
        return False
    families, missing = _cover(frozenset().union(*needy.values()))
    for text in needy:
        text.set_fontfamily([FAMILY, *families])
    if missing:
        notices.keep(
            FontWarning(
                f"no installed font has characters such as {' '.join(sorted(missing)[:5])}, so the plots show boxes "
                "for them. Install one that has: for Chinese, Japanese and Korean, Noto Sans CJK (on Debian, "
                "fonts-noto-cjk)."
            )
        )
    return bool(families)


def width(text: str, size: float = 9, *, bold: bool = False) -> float:
    """In inches, near enough. A character that the usual font lacks counts as a square."""
    return sum(_advance(character, bold) for character in text) * size / 72


@cache
def _advance(character: str, bold: bool) -> float:
    """As a share of the font's size."""
    font = font_manager.get_font(font_manager.findfont(FontProperties(family=FAMILY, weight=700 if bold else 400)))
    font.set_size(100, 72)
    return 1 if _lacking(font, character) else font.load_char(ord(character)).linearHoriAdvance / 65536 / 100


def _lacking(font: FT2Font, characters: Iterable[str]) -> frozenset[str]:
    return frozenset(c for c in characters if not c.isascii() and not font.get_char_index(ord(c)))


def _cover(missing: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    """Take the font that has most of what is missing, until none has any. Returns their names, and what is left."""
    installed = [found for path in font_manager.findSystemFonts() if (found := _examine(path, missing))]
    installed.sort(key=lambda found: _plainness(found[0]))
    families = []
    while installed:
        font, has = max(installed, key=lambda found: len(found[1] & missing))
        if not has & missing:
            break
        if not any(known.fname == font.fname for known in font_manager.fontManager.ttflist):
            font_manager.fontManager.addfont(font.fname)  # installed since matplotlib made its list
        families.append(font.name)
        missing -= has
    return families, missing


@cache
def _examine(path: str, wanted: frozenset[str]) -> tuple[FontEntry, frozenset[str]] | None:
    """The font in this file, and the wanted characters that it has."""
    with suppress(OSError, RuntimeError, ValueError):  # it is damaged, or holds bitmaps
        font = FT2Font(path)
        if font.scalable and (has := wanted - _lacking(font, wanted)) and "Last" not in font.family_name:
            return font_manager.ttfFontProperty(font), has  # Last Resort has a box for every character
    return None


def _plainness(font: FontEntry) -> tuple[bool, bool, bool, str]:
    return font.style != "normal", font.weight not in (400, "normal", "regular"), "Sans" not in font.name, font.fname
