"""What the charts share: their look, their colours, and their way into a page.

Matplotlib is imported only to draw: that takes half a second, and an unchanged night draws nothing.
"""

from __future__ import annotations

import base64
import importlib
import io
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from cable_pipeline.analysis.findings import plain
from cable_pipeline.errors import printable
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.words.types import type_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Chart = Callable[[Results], "Figure | None"]

# Okabe and Ito's palette, which readers with any kind of colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY, INK = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#999999",
    "#222222",
)
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY)
ACTION_COLOURS = {"none": "#E6E6E6", "test": SKY, "rejuvenate": ORANGE, "replace": "#5B2A86"}

_LOOK: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ECECEC",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cable",
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
}
_ONE_AT_A_TIME = threading.Lock()  # Matplotlib's settings and caches belong to the whole process


def panels(
    count: int, height: float = 3.0, left: float = 0.75, legend: bool = True, width: float = 10
) -> tuple[Figure, list[Axes]]:
    """Two to a row, with margins in inches. Matplotlib's own layout would take longer than all the drawing."""
    from matplotlib.figure import Figure

    columns = min(count, 2)
    rows, gap, above, below = -(-count // columns), 0.9, 0.3, 0.55
    tall, wide = height * rows + 0.35 * legend, (width - left - 0.15 - gap * (columns - 1)) / columns
    figure = Figure((width, tall))
    corners = [(left + at % columns * (wide + gap), tall - (at // columns + 1) * height + below) for at in range(count)]
    return figure, [
        figure.add_axes((x / width, y / tall, wide / width, (height - above - below) / tall)) for x, y in corners
    ]


def label(axes: Axes, x: str, y: str, title: str = "", *, years: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(short(title, 50), y=1.0)
    # Stating where the labels go spares measuring every tick.
    width, height = axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi
    axes.xaxis.set_label_coords(0.5, -0.28 / height)
    axes.yaxis.set_label_coords(-0.58 / width, 0.5)
    if years:
        axes.locator_params("x", nbins=8, integer=True, steps=None)


def short(text: str, most: int = 22) -> str:
    return printable(text if len(text) <= most else text[: most - 1] + "…")


def type_label(name: str) -> str:
    return short(type_name(name, capital=True))


def money_scale(results: Results, largest: float) -> tuple[float, str]:
    """A divisor that keeps tick labels short, and the unit to show."""
    scale, name = (1e6, "million") if largest >= 2e6 else (1e3, "thousand") if largest >= 2e3 else (1.0, "")
    return scale, results.money_unit(name)


def plain_log_ticks(axis: Any) -> None:
    from matplotlib.ticker import LogLocator

    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(lambda value, _: plain(value))
    axis.set_minor_formatter(lambda value, _: "")


def legend_below(figure: Figure, axes: Sequence[Axes]) -> None:
    entries = {name: handle for own in axes for handle, name in zip(*own.get_legend_handles_labels(), strict=True)}
    figure.legend(
        entries.values(),
        entries,
        loc="lower center",
        ncols=len(entries),
        columnspacing=1.2,
        fontsize=9 if len(entries) < 7 else 8,
    )


def draw(chart: Chart, results: Results) -> str | None:
    """The chart as the address of an SVG image; the one that its stage or the last run kept, if that still holds."""
    if kept := results.store.note(f"chart:{chart.__name__}"):
        return kept
    if results.edition is None:
        return _as_address(chart, results)
    name = f"drawn:{chart.__module__}.{chart.__name__}"
    if (last := results.store.note(name)) is None or last["edition"] != results.edition:
        results.store.keep_note(name, last := {"edition": results.edition, "address": _as_address(chart, results)})
    return last["address"]


def draw_and_keep(chart: Chart, results: Results) -> str | None:
    results.store.keep_note(f"chart:{chart.__name__}", address := _as_address(chart, results))
    return address


def load_matplotlib() -> None:
    with _ONE_AT_A_TIME:
        importlib.import_module("matplotlib.backends.backend_svg")
        importlib.import_module("matplotlib.figure")


def _as_address(chart: Chart, results: Results) -> str | None:
    with _ONE_AT_A_TIME:
        import matplotlib

        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser supplies the font
        with matplotlib.rc_context(_LOOK):
            if (figure := chart(results)) is None:
                return None
            figure.savefig(content := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(content.getvalue()).decode()}"
