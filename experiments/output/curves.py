"""The standard figures of a watermark, from an audit's measurements."""

import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..records.answers import QUALITIES, Measurements
from . import table
from .canvas import COLOURS, MARKERS, STYLE, WIDE, finish, new_figure, short

_QUALITY_TITLES = ("log-perplexity (nats)", "repetition", "diversity under one key")


def draw_all(measurements: Sequence[Measurements], width: float = WIDE) -> dict[str, Figure]:
    drawings = {
        "length": (_length, [m for m in measurements if m.by_length]),
        "roc": (_roc, [m for m in measurements if m.roc]),
        "edits": (_edits, [m for m in measurements if m.by_change]),
        "quality": (_quality, [m for m in measurements if m.quality]),
    }
    with matplotlib.rc_context(STYLE):
        return {name: draw(having, width) for name, (draw, having) in drawings.items() if having}


def _pen(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def _detection_axes(axes: Axes, title: str, x: str) -> None:
    axes.set(xlabel=x, ylabel="detected", ylim=(-0.03, 1.04))
    letters = int(axes.figure.bbox.width / axes.figure.dpi * 12) - 10
    axes.set_title(textwrap.fill(short(title, 64), letters), loc="left", fontsize=10)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color="#e6e6e6", lw=0.6)


def _rates(axes: Axes, rows: Sequence[dict[str, Any]], x: str, index: int, label: str) -> None:
    rows, pen = sorted(rows, key=lambda row: row[x]), _pen(index)
    along, rates = [row[x] for row in rows], [row["detected"] / row["trials"] for row in rows]
    axes.plot(along, rates, ms=4.5, lw=1, label=label, **pen)
    low, high = ([row[end] for row in rows] for end in ("low", "high"))
    axes.vlines(along, low, high, color=pen["color"], lw=1.2, alpha=0.5)


def _legend(figure: Figure, axes: Sequence[Axes]) -> Figure:
    entries = {line.get_label(): line for one in axes for line in one.get_lines()}
    return finish(figure, entries.values())


def _length(measurements: Sequence[Measurements], width: float) -> Figure:
    figure = new_figure(width, 3.1)
    axes = figure.add_subplot()
    _detection_axes(
        axes, "Detection against length, with 95% intervals", "mean tokens in the excerpt"
    )
    for index, m in enumerate(measurements):
        _rates(axes, m.by_length, "length", index, m.scheme)
    axes.set_xlim(left=0)
    return _legend(figure, [axes])


def _roc(measurements: Sequence[Measurements], width: float) -> Figure:
    figure = new_figure(width, 3.1)
    axes, curves = figure.add_subplot(), {m.scheme: m.roc for m in measurements if m.roc}
    _detection_axes(axes, "ROC: unedited responses against human text", "false positives")
    for index, (scheme, roc) in enumerate(curves.items()):
        false, true = np.array(roc["points"]).T
        axes.plot(
            np.maximum(false, 1 / roc["texts"]),  # no lower rate was measured
            true,
            color=_pen(index)["color"],
            ls=("-", "--", "-.", ":")[index % 4],
            label=f"{short(scheme, 26)}: area {table.number(roc['area'])}",
        )
    axes.set(xscale="log", xlim=(1 / (1 + max(roc["texts"] for roc in curves.values())), 1))
    axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    axes.xaxis.set_minor_formatter(lambda value, _: "")
    return _legend(figure, [axes])


def _edits(measurements: Sequence[Measurements], width: float) -> Figure:
    names = list(dict.fromkeys(row["curve"] for m in measurements for row in m.by_change))
    figure = new_figure(width, 0.4 + 2.4 * len(measurements))
    panels = list(figure.subplots(len(measurements), sharex=True, squeeze=False).ravel())
    for axes, m in zip(panels, measurements, strict=True):
        _detection_axes(axes, f"{m.scheme}: detection against edits", "")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        for index, name in enumerate(names):
            if rows := [row for row in m.by_change if row["curve"] == name]:
                _rates(axes, rows, "changed", index, name)
    panels[-1].set_xlabel("mean share of tokens changed; 95% intervals")
    return _legend(figure, panels)


def _quality(measurements: Sequence[Measurements], width: float) -> Figure:
    rows, columns = (1, len(QUALITIES)) if width == WIDE else (len(QUALITIES), 1)
    figure = new_figure(width, rows * (0.7 + 0.35 * len(measurements)))
    panels = list(figure.subplots(rows, columns, sharey=True))
    styles = {
        "marked": (-0.15, COLOURS[0], "o", "watermarked"),
        "plain": (0.15, "#777777", "s", "plain model"),
    }
    for axes, measure, title in zip(panels, QUALITIES, _QUALITY_TITLES, strict=True):
        axes.set_title(title, fontsize=9)
        axes.locator_params("x", nbins=3)
        for row, m in enumerate(measurements):
            for world, (shift, colour, marker, label) in styles.items():
                mean, low, high = m.quality[world][measure]
                if mean is not None:
                    axes.plot(
                        mean,
                        row + shift,
                        marker,
                        color=colour,
                        ms=4.5,
                        label=f"{label}, with 95% interval",
                    )
                if low is not None:
                    axes.hlines(row + shift, low, high, color=colour, lw=1.2)
    panels[0].set_yticks(range(len(measurements)), [short(m.scheme, 22) for m in measurements])
    panels[0].set_ylim(len(measurements) - 0.5, -0.5)
    return _legend(figure, panels)
