"""The plot and the page of a sweep."""

import json
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from orbitlora.report.canvas import COLOURS, axis_label, legend_below, literal, plot
from orbitlora.report.page import Panel, pictures, render
from orbitlora.variables import VARIABLES

# The results worth a plot, most telling first, with their titles.
_HEADLINES = {
    "delivery_ratio": "Delivery ratio",
    "bytes_per_pass": "Delivered in a pass",
    "per": "Packet error rate",
    "covered_fraction": "Share of the time covered",
}
_MOST_ROWS = 500


def _axis(dataset: xr.Dataset | xr.DataArray, dim: object) -> xr.DataArray:
    return dataset[dim] if dim in dataset.coords else dataset[f"{dim}_name"]


def swept_values(dataset: xr.Dataset) -> dict[str, np.ndarray]:
    """Each swept key's value in every cell."""
    axes = [_axis(dataset, dim) for dim in dataset.failure.dims]
    return {
        axis.long_name: axis.variable.set_dims(dict(dataset.failure.sizes)).values.ravel()
        for axis in axes
    }


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _headlines(dataset: xr.Dataset) -> list[str]:
    return [name for name in _HEADLINES if name in dataset]


@plot
def sweep(dataset: xr.Dataset, ax: Axes, *, variable: str | None = None) -> None:
    """One result against the key with most values; a line for each of the others' combinations."""
    name = variable or _headlines(dataset)[0]
    along = max(dataset.failure.dims, key=dataset.sizes.__getitem__)
    others = [dim for dim in dataset.failure.dims if dim != along]
    axis = _axis(dataset, along)
    x = axis.values if axis.dtype.kind in "if" else np.arange(axis.size)
    if axis.size <= 12:
        ax.set_xticks(x, [literal(_text(value), 14) for value in axis.values.tolist()])
    lines = list(np.ndindex(*(dataset.sizes[dim] for dim in others)))
    for colour, index in zip(COLOURS, lines, strict=False):
        line = dataset.isel(dict(zip(others, index, strict=True)))
        label = ", ".join(literal(_text(_axis(line, dim).item()), 20) for dim in others)
        ax.plot(x, line[name], "o-", color=colour, markersize=4, label=label or None)
        if f"{name}_low" in line:
            ax.vlines(x, line[f"{name}_low"], line[f"{name}_high"], colour, linewidth=1)
    title = _HEADLINES.get(name, name)
    shown = f" (first {len(COLOURS)} of {len(lines)} lines)" * (len(lines) > len(COLOURS))
    ax.set(xlabel=axis.long_name, ylabel=axis_label(name, title), title=title + shown)
    if others:
        legend_below(ax, title=",\n".join(_axis(dataset, dim).long_name for dim in others))


def sweep_page(dataset: xr.Dataset) -> str:
    swept, headlines = swept_values(dataset), _headlines(dataset)
    columns = {key: list(map(_text, values.tolist())) for key, values in swept.items()}
    names = [
        ", ".join(f"{key} = {values[i]}" for key, values in columns.items())
        for i in range(dataset.failure.size)
    ]
    for name in map(str, dataset.data_vars):
        if name != "failure":
            definition = VARIABLES[name]
            columns[axis_label(name, name.replace("_", " "))] = [
                definition.shown(value) for value in dataset[name].values.ravel().tolist()
            ]
    main = dataset[headlines[0]].values.ravel()
    best = int(np.nan_to_num(main).argmax())
    measure = VARIABLES[headlines[0]]
    failures = dataset.failure.values.ravel()
    return render(
        "sweep.html",
        title=dataset.attrs["title"],
        cells=len(names),
        measure=measure.long_name,
        best_name=names[best],
        best_value=f"{measure.shown(main[best])} {measure.symbol}".strip(),
        warnings=json.loads(dataset.attrs["warnings"])
        + [
            f"the cell {names[i]} failed: {failures[i]}"
            for i in np.flatnonzero(failures != "")[:20]
        ],
        pictures=pictures(
            [
                Panel(
                    partial(sweep, dataset, variable=name),
                    f"{VARIABLES[name].long_name.capitalize()}.",
                    (5.0, 4.0),
                )
                for name in headlines
            ]
        ),
        headings=list(columns),
        rows=list(zip(*columns.values(), strict=True))[:_MOST_ROWS],
        keys=len(swept),
    )
