"""The look that all pictures share."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

INK, GREY, BLUE, RED, AMBER = "#1d2939", "#667085", "#175cd3", "#d92d20", "#b54708"
_STYLE = {
    "text.parse_math": False,  # a $ in a channel's name is a dollar
    "font.size": 9,
    "axes.edgecolor": "#d0d5dd",
    "axes.labelcolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "grid.color": "#eaecf0",
    "legend.frameon": False,
}


@contextmanager
def new_figure(height_inches: float) -> Iterator[Figure]:
    """Draw and call `png` inside it: a user's matplotlibrc then changes nothing."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(10, height_inches), dpi=120)


def png(figure: Figure) -> bytes:
    """With a palette, which makes a page of many pictures far smaller."""
    FigureCanvasAgg(figure).print_raw(pixels := io.BytesIO())  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", figure.canvas.get_width_height(), pixels.getvalue())
    reduced = image.convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    # The palette's entries are averages, which would leave the paper a shade off white.
    reduced.putpalette([255 if level > 250 else level for level in reduced.getpalette() or ()])
    reduced.save(content := io.BytesIO(), "png")
    return content.getvalue()
