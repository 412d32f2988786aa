"""The plots of a comparison, drawn by Matplotlib. It is slow to load, so import this late."""

import io
import math
import threading
import warnings
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from app.comparing.fitting import Fit as Fit
from app.comparing.fitting import fit_or_cause, points
from app.comparing.fitting import fitted_base as fitted_base
from app.wording import printable
from satbound.contract.batch import PlotKind, Row

Runs = dict[str, list[Row]]
Pair = tuple[str, str]

# Names stay text: neither outlines nor mathematics. Equal rows give an equal file.
_STYLE: dict[Any, Any] = {"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "0"}
_STYLE |= {"font.size": 9, "axes.grid": True, "grid.alpha": 0.25, "axes.axisbelow": True}
_STYLE |= {"axes.spines.top": False, "axes.spines.right": False, "legend.fontsize": 8}
_STYLE |= {"figure.constrained_layout.h_pad": 0.1}
_COLOURS = {"clauses": "#0072b2", "length": "#d55e00", "chain": "#009e73", "sparse": "#cc79a7"}
_COLOURS |= {"auto": "#e69f00", "cdcl": "#555555"}
_ANSWERS = {"SAT": ("#009e73", "+"), "UNSAT": ("#0072b2", "o"), "UNKNOWN": ("#d55e00", "x")}
_MEASURES = {"clauses": "m, clauses", "length": "mu, weighted length", "chain": "n, variables"}
_MEASURES |= {"sparse": "mu, occurrences beyond two"}
# Sizes are in inches: of one plot, and of a panel where there are several.
_WIDTH = 7.0
_HEIGHT = 4.4
_PANEL_HEIGHT = 3.5
_NARROW_WIDTH = 3.4
_DASHES = ("--", ":", "-.", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1)), (0, (2, 4)))
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SHORTEST_SECONDS = 1e-4
# More markers than this would hide one another.
_MOST_MARKERS = 60
# More points are drawn as an image, or the file would grow with them.
_MOST_VECTOR_POINTS = 5000
# So many outliers are labelled with their file's name.
_NAMED_POINTS = 3
# Characters of such a label.
_LONGEST_NAME = 32
# The style is global.
_DRAWING = threading.Lock()


def plot(
    rows: Sequence[Row],
    kind: PlotKind | None,
    format: str = "svg",
    pair: Pair | None = None,
    narrow: bool = False,
) -> bytes:
    """One plot, or all three on a sheet. `pair` is a scatter's axes, or else the first two.

    `narrow` is for a phone.
    """
    runs: Runs = defaultdict(list)
    for row in rows:
        if row.was_run:
            runs[row.configuration].append(row)
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        image = io.BytesIO()
        metadata = {"Date": None} if format == "svg" else None
        _figure(runs, kind, pair, narrow).savefig(image, format=format, dpi=130, metadata=metadata)
    return image.getvalue()


def _figure(runs: Runs, kind: PlotKind | None, pair: Pair | None, narrow: bool) -> Figure:
    bounded = {name: rows for name, rows in runs.items() if any(map(_has_bound, rows))}
    if kind == "growth" and narrow:
        figure = Figure((_NARROW_WIDTH, _PANEL_HEIGHT * max(len(bounded), 1)), layout="constrained")
        _growth(figure, bounded, columns=1)
    elif kind == "growth":
        height = _PANEL_HEIGHT * math.ceil(len(bounded) / 2) if len(bounded) > 1 else _HEIGHT
        figure = Figure((_WIDTH * 1.15, height), layout="constrained")
        _growth(figure, bounded, columns=2)
    elif kind == "scatter":
        figure = Figure((_WIDTH * 0.8, _WIDTH * 0.75), layout="constrained")
        _scatter(figure.subplots(), runs, pair)
    elif kind == "cactus":
        figure = Figure((_WIDTH, _HEIGHT), layout="constrained")
        _cactus(figure.subplots(), runs)
    else:
        heights = [_HEIGHT, _PANEL_HEIGHT * max(math.ceil(len(bounded) / 4), 1)]
        figure = Figure((_WIDTH * 1.9, sum(heights)), layout="constrained")
        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)[:, 0]
        left, right = upper.subplots(1, 2, width_ratios=[3, 2])
        _cactus(left, runs)
        _scatter(right, runs, pair)
        _growth(lower, bounded, columns=4)
    return figure


def _cactus(axes: Axes, runs: Runs) -> None:
    if not any(row.answer != "UNKNOWN" for rows in runs.values() for row in rows):
        _say(axes, "No run has an answer.")
        return
    every = []
    for name, rows in runs.items():
        times = sorted(_seconds(row) for row in rows if row.answer != "UNKNOWN")
        every += times
        marker = "s" if rows[0].mode == "paper" else "o"
        axes.plot(
            range(1, len(times) + 1),
            times,
            color=_COLOURS.get(rows[0].algorithm),
            linestyle="--" if rows[0].mode == "paper" else "-",
            marker=marker if len(rows) <= _MOST_MARKERS else "",
            markersize=4,
            label=f"{name}: {len(times):,} of {len(rows):,}",
        )
    axes.set(title="Files answered within a time", xlabel="files answered", ylabel="seconds each")
    axes.set(
        yscale="log", ylim=_log_range(every), xlim=(0, 1.04 * max(map(len, runs.values())) + 0.3)
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    _plain_ticks(axes.yaxis)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _scatter(axes: Axes, runs: Runs, pair: Pair | None) -> None:
    x, y = pair or [*runs, "", ""][:2]
    across = {row.file: row for row in runs.get(x, ())}
    both = [(across[row.file], row) for row in runs.get(y, ()) if row.file in across]
    if not both:
        _say(axes, "This plot needs two algorithms or modes on one file.")
        return
    timed = [
        (_seconds(first), _seconds(second), _pair_answer(first, second), first.file)
        for first, second in both
    ]
    low, high = _log_range([seconds for point in timed for seconds in point[:2]])
    axes.plot([low, high], [low, high], color="#888888", linewidth=0.8)
    for answer in _ANSWERS:
        own = [point[:2] for point in timed if point[2] == answer]
        words = "no answer: at the timeout" if answer == "UNKNOWN" else answer
        _dots(axes, own, answer, f"{words} ({len(own):,})", len(timed))
    _name_outliers(axes, [(x, y, file) for x, y, _, file in timed])
    wins = sum(point[1] < point[0] for point in timed)
    axes.set(xscale="log", yscale="log", xlim=(low, high), ylim=(low, high), aspect="equal")
    axes.set(xlabel=f"{x}, seconds", ylabel=f"{y}, seconds")
    axes.set_title(f"Below the line {y} is quicker: {wins:,} of {len(timed):,}", fontsize=10)
    _plain_ticks(axes.xaxis)
    _plain_ticks(axes.yaxis)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, frameon=False)


def _name_outliers(axes: Axes, points: list[tuple[float, float, str]]) -> None:
    """The files furthest from the line, named in the corner on their side of it."""
    furthest = sorted(points, key=lambda point: -abs(math.log(point[0] / point[1])))
    named = sorted(furthest[:_NAMED_POINTS], key=lambda point: -point[1])
    for place, (x, y, file) in enumerate(named):
        name = file.rpartition("/")[2]
        name = name if len(name) <= _LONGEST_NAME else f"…{name[-_LONGEST_NAME:]}"
        is_above = y > x
        axes.annotate(
            printable(name),
            (x, y),
            (0.02, 0.96 - 0.05 * place) if is_above else (0.98, 0.13 - 0.05 * place),
            textcoords="axes fraction",
            size=7,
            ha="left" if is_above else "right",
            arrowprops={"arrowstyle": "-", "linewidth": 0.4, "relpos": (is_above, 0.5)},
        )


def _growth(figure: Figure | SubFigure, bounded: Runs, columns: int) -> None:
    if not bounded:
        _say(figure.subplots(), "No run has a tree with a bound.")
        return
    columns = min(columns, len(bounded))
    # `auto` picks its algorithm by the file, and sizes in two measures do not share an axis.
    for place, (name, rows) in enumerate(bounded.items(), start=1):
        measures = [row.measure for row in rows if _has_bound(row)]
        commonest = max(dict.fromkeys(measures), key=measures.count)
        axes = figure.add_subplot(math.ceil(len(bounded) / columns), columns, place)
        _growth_panel(axes, name, [row for row in rows if row.measure == commonest])


def _growth_panel(axes: Axes, name: str, rows: list[Row]) -> None:
    rows = list(filter(_has_bound, rows))
    sizes, leaves = points(rows)
    right, top = 1.08 * max(*sizes, 1), math.ceil(1.7 * max(leaves) + 1)
    for answer in _ANSWERS:
        own = list(zip(*points([row for row in rows if row.answer == answer]), strict=True))
        _dots(axes, own, answer, "stopped early" if answer == "UNKNOWN" else answer, len(rows))
    by_base = {row.base: row for row in rows if row.base}
    for (base, row), dashes in zip(sorted(by_base.items()), cycle(_DASHES)):
        constant = (row.log10_published or 0) - (row.size or 0) * math.log10(base)
        ends = [constant, constant + right * math.log10(base)]
        axes.plot(
            [0, right], ends, "k", linestyle=dashes, linewidth=1, label=f"proved base {base:.4f}"
        )
    if isinstance(fit := fit_or_cause(rows), Fit):
        words = f"fitted base {fit.base:.4f}, on {fit.runs}"
        axes.plot(fit.sizes, fit.log10_leaves, "k", linewidth=1.2, label=words)
    else:
        axes.plot([], [], " ", label=f"no fit: {fit}")
    axes.set(title=name, xlabel=_MEASURES[_measured_by(rows[0])], ylabel="leaves")
    axes.set(xlim=(0, right), ylim=(-0.04 * top, top))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: _power_of_ten(power)))
    axes.legend(loc="upper center", bbox_to_anchor=(0.45, -0.2), frameon=False)


def _dots(
    axes: Axes, points: Sequence[tuple[float, float]], answer: str, label: str, among: int
) -> None:
    colour, marker = _ANSWERS[answer]
    if points:
        xs, ys = zip(*points, strict=True)
        look: dict[str, Any] = {"color": colour, "fillstyle": "none", "label": label}
        size, alpha = (6, 1.0) if among <= _MOST_MARKERS else (4, 0.6)
        is_many = among > _MOST_VECTOR_POINTS
        axes.plot(xs, ys, marker, markersize=size, alpha=alpha, rasterized=is_many, **look)


def _has_bound(row: Row) -> bool:
    return bool(row.base and row.leaves)


def _measured_by(row: Row) -> str:
    """`auto` picks one of the first two, also where it then finds no answer."""
    if row.algorithm in _MEASURES:
        return row.algorithm
    return "clauses" if row.measure == "m" else "length"


def _seconds(row: Row) -> float:
    return max((row.seconds or 0) if row.answer != "UNKNOWN" else row.timeout, _SHORTEST_SECONDS)


def _pair_answer(first: Row, second: Row) -> str:
    return first.answer if second.answer != "UNKNOWN" else "UNKNOWN"


def _log_range(values: Sequence[float]) -> tuple[float, float]:
    """With a margin, and wide enough for two labelled powers of ten."""
    margin = max(1.6, math.sqrt(110 * min(values) / max(values)))
    return min(values) / margin, max(values) * margin


def _plain(number: float) -> str:
    return f"{number:,.0f}" if number >= 1 else f"{number:f}".rstrip("0")


def _power_of_ten(power: float) -> str:
    return "10" + str(round(power)).translate(_RAISED)


def _plain_ticks(axis: Any) -> None:
    axis.set_major_locator(LogLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _plain(value)))
    axis.set_minor_formatter(NullFormatter())


def _say(axes: Axes, words: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, words, ha="center", transform=axes.transAxes)
