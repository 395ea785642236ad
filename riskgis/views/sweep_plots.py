"""A sweep's plots: each earthquake's toll, and how often a loss is exceeded."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from riskgis.engine.sweep.tables import Sweep
from riskgis.results.measures import Measure, Numbering, describe
from riskgis.views.lettering import lettered

_BLUE, _GREY = "#1b5e93", "#555555"
_PANELS = ("deaths", "hospital_cases", "homeless", "homes_destroyed", "loss_total", "relief_cost")
_AXES = {
    "magnitude": "Magnitude (Mw)",
    "time": "Hour of the day",
    "along_km": "Along the fault, km",
}
# More earthquakes than this cannot be named on one page, so the worst are shown.
_MOST_BARS = 30


def write_sweep_plots(sweep: Sweep, folder: Path) -> None:
    numbering = sweep.numbering
    with rc_context(
        {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
    ):
        _tolls(sweep, numbering).savefig(folder / "sweep.png", dpi=130)
        if sweep.exceedance is not None and np.max(sweep.exceedance["loss_total"], initial=0) >= 1:
            _exceedance(sweep, numbering).savefig(folder / "exceedance.png", dpi=130)


def _tolls(sweep: Sweep, numbering: Numbering) -> Figure:
    table = sweep.earthquakes
    measures = [describe(name, sweep.summary) for name in _PANELS if name in table]
    along = _swept_key(sweep)
    rows = (
        np.argsort(-sweep.expected(measures[0].column), kind="stable")[:_MOST_BARS][::-1]
        if measures
        else np.arange(0)
    )
    count = len(table["name"])
    shown = (
        f"the worst {len(rows)} of {count:,}" if not along and count > len(rows) else f"{count:,}"
    )
    title = textwrap.fill(
        f"{shown.capitalize()} earthquake{'s' * (count > 1)}, based on “{sweep.summary['name']}”",
        90,
    )
    if along:  # Only names vary much in width, and fitting margins takes as long as drawing.
        figure, top = Figure(figsize=(13, 7)), 0.88 - 0.03 * title.count("\n")
        margins = {"left": 0.1, "right": 0.985, "bottom": 0.11, "wspace": 0.45, "hspace": 0.45}
        panels = figure.subplots(2, 3, gridspec_kw=margins | {"top": top}).ravel()
    else:
        figure = Figure(figsize=(17, 2.4 + 0.28 * len(rows)), layout="constrained")
        panels = figure.subplots(1, max(len(measures), 1), sharey=True, squeeze=False).ravel()

    def label(value: float, _: int | None) -> str:
        """Under bars, "lakh crore" takes a line of its own, or would run into the next."""
        return numbering.words(float(value), 3).replace(" ", " " if along else "\n", 1)

    for axes in panels[len(measures) :]:
        axes.set_visible(False)
    for axes, measure in zip(panels, measures, strict=False):
        axes.set_title(
            measure.label + (f"\n{measure.unit}" if measure.kind == "money" else ""),
            loc="left",
            fontsize=11,
            y=1,
        )
        axes.grid(axis="y" if along else "x", color="#e4e4e4")
        axes.set_axisbelow(True)
        if along:
            _line(axes, sweep, measure, along)
        else:
            _bars(axes, sweep, measure, rows)
        axis = axes.yaxis if along else axes.xaxis
        axis.set_major_locator(MaxNLocator(5 if along else 3))
        axis.set_major_formatter(FuncFormatter(label))
    heading = lettered(title, 12, bold=True)
    figure.suptitle(heading.pop("s"), **heading)
    ranges = " Ranges run from 5% to 95%." if sweep.summary["samples"] else ""
    figure.supxlabel(f"Figures are {sweep.basis}.{ranges}", fontsize=9, color=_GREY)
    return figure


def _swept_key(sweep: Sweep) -> str | None:
    """The one quantity that tells the earthquakes apart, if there is just one."""
    table = sweep.earthquakes
    varying = {
        key
        for key in (*_AXES, "longitude", "latitude", "depth_km", "strike_deg")
        if len(set(table.get(key, ()))) > 1
    }
    if "along_km" in varying:
        varying -= {"longitude", "latitude", "strike_deg"}
    return varying.pop() if len(varying) == 1 and varying <= set(_AXES) else None


def _line(axes: Axes, sweep: Sweep, measure: Measure, along: str) -> None:
    table = sweep.earthquakes
    places = np.array([int(each[:2]) if along == "time" else each for each in table[along]])
    order = np.argsort(places)
    axes.plot(places[order], sweep.expected(measure.column)[order], "o-", color=_BLUE, markersize=4)
    if sweep.summary["samples"]:
        low, high = (np.asarray(table[f"{measure.column}_{key}"])[order] for key in ("p05", "p95"))
        axes.fill_between(places[order], low, high, color=_BLUE, alpha=0.15, linewidth=0)
    axes.set(xlabel=_AXES[along], ylim=(0, None))


def _bars(axes: Axes, sweep: Sweep, measure: Measure, rows: np.ndarray) -> None:
    table, places = sweep.earthquakes, np.arange(len(rows))
    axes.barh(places, sweep.expected(measure.column)[rows], color=_BLUE, height=0.65)
    if sweep.summary["samples"]:
        low, high = (np.asarray(table[f"{measure.column}_{key}"])[rows] for key in ("p05", "p95"))
        axes.hlines(places, low, high, color="#e08214", linewidth=1.8)
    labels = [
        lettered(textwrap.fill(str(table["name"][row]), 40, max_lines=1, placeholder="…"), 10)
        for row in rows
    ]
    axes.set_yticks(places, [label.pop("s") for label in labels])
    for tick, label in zip(axes.get_yticklabels(), labels, strict=False):  # only the first has any
        tick.set(**label)
    axes.set_xlim(0, None)


def _exceedance(sweep: Sweep, numbering: Numbering) -> Figure:
    assert sweep.exceedance is not None
    loss, rate = (np.asarray(sweep.exceedance[key]) for key in ("loss_total", "annual_rate"))
    measure = describe("loss_total", sweep.summary)
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    # A loss is passed at the rate of the next larger one, so the steps fall after each.
    axes.step([0, *loss, loss[-1]], [rate[0], *rate, rate[-1] / 2], where="pre", color=_BLUE)
    axes.set(
        yscale="log",
        xlim=(0, None),
        xlabel=f"{measure.label}, {measure.unit}",
        ylabel="Reached, on average",
    )
    # Far down the curve each step is a single sample, and says little.
    rarest = max(rate[-1] / 2, rate[loss >= loss[-1] / 100][0] / 1000)
    axes.set_ylim(10 ** np.floor(np.log10(rarest)), 10 ** np.ceil(np.log10(rate[0] * 1.01)))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: numbering.words(float(value), 3)))
    axes.yaxis.set_major_formatter(
        FuncFormatter(
            lambda each, _: (
                f"once in {numbering.words(1 / float(each))} years"
                if each < 1
                else f"{each:g} a year"
            )
        )
    )
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#e4e4e4")
    annual = numbering.tell(sweep.summary["average_annual"]["loss_total"], measure)
    figure.suptitle("How often a loss is reached", fontweight="bold")
    axes.set_title(
        f"Average annual loss: {annual}. Only the table's earthquakes count, at its rates.",
        fontsize=10,
        color=_GREY,
    )
    return figure
