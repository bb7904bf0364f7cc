"""Find installed fonts for the characters that the usual ones lack, such as Chinese."""

import unicodedata
from functools import lru_cache
from pathlib import Path

from pwgc_core.notes import Note, Remedy
from pwgc_core.text import listing

_PLAIN_UP_TO = 0x24F  # Latin letters, which DejaVu Sans has; it comes with matplotlib
_STYLES = "bold", "italic", "light", "thin", "black", "serif", "mono"


def fonts_for(text: str) -> tuple[list[str], Note | None]:
    """The further font families that `text` needs, and a warning if some of it is in none."""
    rare = frozenset(char for char in set(text) if ord(char) > _PLAIN_UP_TO and unicodedata.category(char) != "Cf")
    families, lacking = _search(rare) if rare else ([], [])
    if not lacking:
        return families, None
    words = f"No font on this computer has {listing(lacking, 3)}, so PNG and PDF show boxes instead."
    advice = "Install one that does, such as Noto Sans CJK, and start pwgc again; or take SVG, which keeps the text"
    return families, Note("missing_glyphs", words, Remedy(advice), severity="warning")


@lru_cache(maxsize=64)
def _search(chars: frozenset[str]) -> tuple[list[str], list[str]]:
    """The system is searched itself, since matplotlib's list of fonts is as old as its first run."""
    from matplotlib import font_manager

    def lacking_in(path: str) -> set[str]:
        font = font_manager.get_font(path)
        return {char for char in lacking if not font.get_char_index(ord(char))} if font.scalable else lacking

    families, lacking = [], set(chars)
    lacking = lacking_in(font_manager.findfont("DejaVu Sans"))
    for path in _plainest_first(font_manager.findSystemFonts()) if lacking else ():
        try:
            if (left := lacking_in(path)) != lacking:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking = left
        except (OSError, RuntimeError):  # a damaged file, or a font of bitmaps
            continue
        if not lacking:
            break
    return families, sorted(lacking)


def _plainest_first(paths: list[str]) -> list[str]:
    """Without macOS's LastResort, which has a box for every character."""
    names = {path: Path(path).stem.lower() for path in paths}
    styled = {path for path, name in names.items() if any(style in name for style in _STYLES)}
    return sorted((path for path in paths if "lastresort" not in names[path]), key=lambda path: (path in styled, path))
