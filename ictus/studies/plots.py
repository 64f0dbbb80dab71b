"""A study's pictures."""

import io
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from PIL import Image

from ictus.reports.drawing import AMBER, BLUE, GREY, INK, RED, new_figure, png
from ictus.studies.columns import is_worse, label, typeset
from ictus.studies.study import Plot, Row, Study

_STYLES = ((BLUE, "o"), (AMBER, "s"), ("#067647", "^"), ("#7a5af8", "D"), (GREY, "v"))
_ACROSS = 3


def draw_all(study: Study) -> bytes:
    """One above the other, as PNG."""
    images = [Image.open(io.BytesIO(draw(study, plot, plot.title))) for plot in study.plots]
    sheet, top = Image.new("RGB", (images[0].width, sum(each.height for each in images))), 0
    for image in images:
        sheet.paste(image, (0, top))
        top += image.height
    sheet.save(content := io.BytesIO(), "png")
    return content.getvalue()


def draw(study: Study, plot: Plot, title: str = "") -> bytes:
    series: dict[str, list[Row]] = {}
    for row in study.rows:
        name = row[plot.series] if plot.series else ""
        if row[plot.x] not in (None, plot.leave_out) and (not plot.only or name in plot.only):
            series.setdefault(str(row.get("group", name)), []).append(row)
    rows = [row for some in series.values() for row in some]
    columns = [name for name in plot.y if any(row[name] is not None for row in rows)] or plot.y[:1]
    panels = len(series) if plot.kind == "facets" else len(columns)
    across = 2 if panels == 4 else min(panels, _ACROSS + (panels > 6))
    down = -(-panels // across)
    height_inches = 4.4 if plot.kind == "front" else 0.5 + (2.4 if down < 3 else 1.8) * down
    with new_figure(height_inches) as figure:
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.1)
        grid = [figure.add_subplot(down, across, place + 1) for place in range(panels)]
        if plot.kind == "facets":
            for axes, (name, own) in zip(grid, series.items(), strict=True):
                _panel(axes, plot, columns[0], {name: own}, rows)
                axes.set_xlabel(typeset(name), color=INK)
        for axes, column in zip(grid, columns if plot.kind != "facets" else (), strict=False):
            if plot.kind == "front":
                _front(axes, plot.x, column, rows)
            else:
                _panel(axes, plot, column, series, rows)
        _legend(figure, list(series) if plot.kind == "lines" else [], any(map(is_worse, rows)))
        if title:
            figure.suptitle(title, x=0.01, ha="left", weight="bold", color=INK)
        return png(figure)


def _panel(
    axes: Axes, plot: Plot, column: str, series: dict[str, list[Row]], everyone: list[Row]
) -> None:
    """The steps of a ladder stand evenly apart, whatever their values."""
    steps = list(dict.fromkeys(row[plot.x] for rows in series.values() for row in rows))
    is_named = plot.x == "patient"
    steps = steps if isinstance(steps[0], str) else sorted(steps)

    def point(row: Row) -> tuple[float, float]:
        return steps.index(row[plot.x]), row[column]

    for rows, (colour, marker) in zip(series.values(), cycle(_STYLES)):
        known = sorted((r for r in rows if r[column] is not None), key=point)
        line = marker if is_named else f"{marker}-"
        _points(axes, [*map(point, known)], line, color=colour, markersize=4)
        _rings(axes, [point(row) for row in known if is_worse(row)])
    ticks = [
        step if isinstance(step, str) else f"{step:,.{'0f' if step >= 100 else '3g'}}"
        for step in steps
    ]
    axes.set_xticks(range(len(steps)), ticks, rotation=60 * (is_named and len(steps) > 4))
    if plot.kind == "facets":
        axes.tick_params("x", labelsize="small")  # narrow panels, in which thousands would touch
    axes.set(xlabel=typeset(plot.x_label or label(plot.x)), ylabel=label(column))
    axes.set_xlim(-0.4, len(steps) - 0.6)
    if not column.endswith("_db"):
        tops = [row["seizures" if column == "found" else column] or 0 for row in everyone]
        top = max(1, *tops)
        axes.set_ylim(-0.06 * top, 1.08 * top)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(axis="y")


def _front(axes: Axes, x: str, y: str, rows: Sequence[Row]) -> None:
    """Those on the front are numbered as in its table."""
    known = [row for row in rows if row[y] is not None]
    _points(
        axes, [(r[x], r[y]) for r in known if not r["front"]], "o", color="#d0d5dd", markersize=4
    )
    _points(axes, [(r[x], r[y]) for r in known if r["front"]], "o", color=BLUE, markersize=5)
    _rings(axes, [(r[x], r[y]) for r in known if r["front"] and is_worse(r)])
    for row in (row for row in known if row["front"]):
        text = f"{row['front']}" + " (chosen)" * (row["width"] == "smallest")
        side = 8 if row["front"] % 2 or row["width"] == "smallest" else -16
        axes.annotate(text, (row[x], row[y]), (side, 4), textcoords="offset points", color=INK)
    axes.set(xlabel=label(x), ylabel=label(y))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(0.08)
    axes.grid()


def _points(axes: Axes, points: Sequence[tuple[float, float]], style: str, **look: object) -> None:
    axes.plot([x for x, _ in points], [y for _, y in points], style, **look)  # type: ignore[arg-type]


def _rings(axes: Axes, points: Sequence[tuple[float, float]]) -> None:
    _points(axes, points, "o", color=RED, fillstyle="none", markersize=10)


def _legend(figure: Figure, names: Sequence[str], has_rings: bool) -> None:
    keys = [
        Line2D([], [], color=colour, marker=marker, markersize=4, label=name)
        for name, (colour, marker) in zip(names if len(names) > 1 else (), cycle(_STYLES))
    ]
    ring = Line2D([], [], color=RED, marker="o", fillstyle="none", markersize=10, linestyle="")
    ring.set_label("Detection is worse")
    if keys := keys + [ring] * has_rings:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), labelcolor=GREY)
