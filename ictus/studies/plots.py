"""A study as a picture."""

import io

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ictus.studies.study import Study


def draw(study: Study) -> bytes:
    """As PNG."""
    plot = study.plot
    columns = [name for name in plot.y if any(row[name] is not None for row in study.rows)]
    rows = [row for row in study.rows if row[plot.x] is not None]
    figure = Figure(figsize=(10, 3.2 * ((len(columns) + 1) // 2)), layout="constrained")
    for place, column in enumerate(columns, start=1):
        axes = figure.add_subplot((len(columns) + 1) // 2, 2, place)
        for series in dict.fromkeys(row.get(plot.series or "") for row in rows):
            line = [r for r in rows if r.get(plot.series or "") == series and r[column] is not None]
            xs = [row[plot.x] for row in line]
            style = "o" if any(isinstance(x, str) for x in xs) else "o-"
            axes.plot(
                [x.replace("$", r"\$") if isinstance(x, str) else x for x in xs],
                [row[column] for row in line],
                style,
                label=series,
                alpha=0.8,
            )
            if style == "o":
                axes.tick_params("x", labelrotation=60)
            else:
                axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel=plot.x.replace("_", " "), title=column.replace("_", " "))
        axes.grid(alpha=0.3)
    if plot.series:
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6
        )
    figure.savefig(content := io.BytesIO(), format="png", dpi=110)
    return content.getvalue()
