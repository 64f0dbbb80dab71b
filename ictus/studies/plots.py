"""A study as a picture."""

import io
from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ictus.studies.study import Study


def draw(study: Study) -> bytes:
    """As PNG."""
    plot = study.plot
    columns = [name for name in plot.y if any(row[name] is not None for row in study.rows)]
    rows = [row for row in study.rows if row[plot.x] not in (None, plot.leave_out)]
    figure = Figure(figsize=(10, 3.2 * ((len(columns) + 1) // 2)), layout="constrained")
    for place, column in enumerate(columns, start=1):
        axes = figure.add_subplot((len(columns) + 1) // 2, 2, place)
        names = dict.fromkeys(row.get(plot.series or "") for row in rows)
        for series, marker in zip(names, cycle("ox^s+v")):
            line = [r for r in rows if r.get(plot.series or "") == series and r[column] is not None]
            xs = [row[plot.x] for row in line]
            is_named = any(isinstance(x, str) for x in xs)
            axes.plot(
                [x.replace("$", r"\$") if isinstance(x, str) else x for x in xs],
                [row[column] for row in line],
                marker if is_named else f"{marker}-",
                label=series,
                alpha=0.8,
            )
            if is_named:
                axes.tick_params("x", labelrotation=60)
            else:
                axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel=plot.x.replace("_", " "), title=column.replace("_", " "))
        if column in plot.logarithmic:
            axes.set_yscale("log")
        elif all(isinstance(row[column], int | None) for row in rows):
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(alpha=0.3)
    if plot.series:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6
        )
    figure.savefig(content := io.BytesIO(), format="png", dpi=110)
    return content.getvalue()
