"""What the charts share: their look, their colours, and their way into a page."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cable_pipeline.errors import printable
from cable_pipeline.reporting.results import Results

Chart = Callable[[Results], Figure | None]

# Okabe and Ito's palette, which readers with any kind of colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY, INK = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#999999", "#222222"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY)
ACTION_COLOURS = {"none": "#E6E6E6", "test": SKY, "rejuvenate": ORANGE, "replace": "#5B2A86"}

matplotlib.rcParams.update({
    "font.size": 9.5, "axes.titlesize": 10.5, "axes.titleweight": "bold", "axes.titlelocation": "left", "axes.spines.top": False,
    "axes.spines.right": False, "axes.grid": True, "axes.axisbelow": True, "grid.color": "#ECECEC", "legend.frameon": False,
    "svg.fonttype": "none", "svg.hashsalt": "cable", "text.parse_math": False, "axes.formatter.useoffset": False,
})


def panels(count: int, columns: int = 2, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((10, height * rows + 0.4), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def label(axes: Axes, x: str, y: str, title: str = "", *, years: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(short(title, 60), y=1.0)
    if years:
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))


def short(text: str, most: int = 28) -> str:
    return printable(text if len(text) <= most else text[: most - 1] + "…")


def money_scale(results: Results, largest: float) -> tuple[float, str]:
    """A divisor that keeps tick labels short, and the unit to show."""
    scale, name = (1e6, "million") if largest >= 2e6 else (1e3, "thousand") if largest >= 2e3 else (1.0, "")
    return scale, results.money_unit(name)


def plain_log_ticks(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))


def legend_below(figure: Figure, axes: Sequence[Axes]) -> None:
    entries = {name: handle for own in axes for handle, name in zip(*own.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=min(len(entries), 7))


def as_data_uri(figure: Figure, kind: str = "svg") -> str:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in SVG the browser supplies the font
        figure.savefig(content, format=kind, dpi=70, metadata={"Date": None} if kind == "svg" else None)
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{base64.b64encode(content.getvalue()).decode()}"
