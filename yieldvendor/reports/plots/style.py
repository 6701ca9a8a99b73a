"""What every plot shares: its look, text that stays text, and saving."""

import io
import re
import threading
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from yieldvendor.data.files.disk import replacing
from yieldvendor.solvers.linear.model_files import SIGNATURE

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
GREY = "#8a8f98"
INK = "#333333"
FONT = "DejaVu Sans"
SIZE = 9
NARROW = 5  # inches; a narrower figure is for a phone
LEAST_SPAN = 1e-3  # of an axis, as a share of its figures
BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1)}  # a legend to the right of its axes
FANCY_FONTS = ("bold", "italic", "oblique", "mono", "serif")
MISSING_GLYPH = "Glyph .* missing|Matplotlib currently does not support"
METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": SIGNATURE},
    "pdf": {"Creator": SIGNATURE},
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
}
_MATPLOTLIB = threading.Lock()  # its settings belong to the whole process


def new_figure(width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    # Without this, a notebook draws a Figure only after pyplot has been used.
    vars(figure)["_repr_png_"] = partial(render, figure, "png", dpi=100)
    return figure


def literal(text: str, most: int = 90) -> str:
    """Matplotlib reads what lies between two dollar signs as mathematics."""
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[-(most // 2 - 1) :]}"
    return text.replace("$", r"\$")


def label(axes: Any, x: str = "", y: str = "", title: str = "", numbers: str = "xy") -> None:
    """`numbers` says which axes carry numbers."""
    axes.set(xlabel=literal(x), ylabel=literal(y))
    axes.set_title(literal(title), loc="left", fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=SIZE)
    axes.set_axisbelow(True)
    ticks = 3 if axes.figure.get_figwidth() < NARROW else 5
    for name in numbers:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0.0:,.10g}"))
        axis.grid(color="#e6e8eb")


def hide_noise(axes: Any) -> None:
    """Figures that agree to a solver's tolerance must lie flat, and not fill the panel."""
    low, high = axes.get_ylim()
    middle = (low + high) / 2
    least = LEAST_SPAN * abs(middle)
    if high - low < least:
        axes.set_ylim(middle - least / 2, middle + least / 2)


def legend(owner: Any, handles: Iterable[Any], names: Iterable[str], **place: Any) -> None:
    labels = [literal(name, 36) for name in names]
    # A label that starts with an underscore would be left out.
    labels = [f" {text}" if text.startswith("_") else text for text in labels]
    owner.legend(list(handles), labels, frameon=False, **place)


def finish(figure: Figure) -> Figure:
    """Give all text one size, and fonts that between them have its characters."""
    families, _ = _fonts(figure)
    for text in figure.findobj(Text):
        text.set(fontfamily=families, fontsize=SIZE)
    return figure


def _fonts(figure: Figure) -> tuple[list[str], set[int]]:
    """The installed families that are needed, and the characters that none has."""
    text = "".join(part.get_text() for part in figure.findobj(Text))
    families = [FONT]
    missing = {ord(c) for c in text if c.isprintable()}
    missing -= font_manager.get_font(font_manager.findfont(FONT)).get_charmap().keys()
    if not missing:
        return families, missing
    for path in sorted(font_manager.findSystemFonts(), key=_plainest):
        with suppress(OSError, RuntimeError):  # a font file that cannot be read
            font = font_manager.get_font(path)
            found = missing & font.get_charmap().keys()
            if found:
                font_manager.fontManager.addfont(path)  # its cache may be older than the font
                families.append(font.family_name)
                missing -= found
        if not missing:
            break
    return families, missing


def _plainest(path: str) -> tuple[bool, str]:
    is_fancy = any(word in path.lower() for word in FANCY_FONTS)
    return is_fancy, path


def render(figure: Figure, kind: str, salt: str = "yieldvendor", dpi: int = 150) -> bytes:
    """SVG keeps text as text, which the viewer draws in its own fonts."""
    # `save` has its own words for this. A filter that is put on and taken off is not thread-safe.
    warnings.filterwarnings("ignore", MISSING_GLYPH, module=re.escape(__name__))
    stream = io.BytesIO()
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": salt, "pdf.fonttype": 42}
    with _MATPLOTLIB, matplotlib.rc_context(style):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=METADATA[kind])
    if kind != "svg":
        return stream.getvalue()
    svg = stream.getvalue().decode().replace("?>", f"?>\n<!-- {SIGNATURE} -->", 1)
    return svg.replace(f"'{FONT}'", f"'{FONT}', Verdana, sans-serif").encode()


def save(figure: Figure, path: Path) -> list[str]:
    """Write a PNG, SVG or PDF file, and return any warnings."""
    kind = path.suffix[1:].lower()
    with replacing(path) as scratch:
        scratch.write_bytes(render(figure, kind))
    _, missing = _fonts(figure)
    if missing and kind != "svg":
        return [f"no installed font has '{chr(min(missing))}'; install one, or write an .svg file"]
    return []
