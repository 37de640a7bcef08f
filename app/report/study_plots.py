"""Plots of corrosion fits and of predictions."""

import numpy as np

from ..display import Units
from ..fits.corrosion import coefficient_scale
from ..fits.points import column
from ..results.options import Result
from .figures import COLOURS, Plot


def corrosion_plots(fit: Result, units: Units) -> list[Plot]:
    minutes = column(fit["data"], "minutes")
    y = "Strength in air / strength corroded"
    plot = Plot.new("corrosion", "Loss of strength with time", "Test time (min)", y, "x", fit["simulated"])
    time = np.geomspace(minutes.min(), minutes.max(), 200)
    plot.axes.plot(
        time, np.maximum(1, fit["coefficient"] * time ** fit["exponent"]), color="#222222", lw=1, label="fit"
    )
    plot.axes.plot(
        minutes, column(fit["data"], "strength_ratio"), "o", color=COLOURS[0], ms=4, label="specimens"
    )
    return [plot.legend()]


def frequency_plots(fit: Result, units: Units) -> list[Plot]:
    cpm, scale = column(fit["data"], "cpm"), coefficient_scale(fit, units)
    y = f"C ({units.name('growth rate')}, {units.name('stress intensity')})"
    plot = Plot.new("frequency", "Paris's C against frequency", "Frequency (cpm)", y, "x", fit["simulated"])
    plot.axes.plot(
        cpm, scale * (fit["B"] - fit["A"] * np.log10(cpm)), color="#222222", linewidth=1, label="fit"
    )
    plot.axes.plot(
        cpm, scale * column(fit["data"], "C"), "o", color=COLOURS[0], markersize=4, label="measured"
    )
    return [plot.legend()]


def prediction_plots(result: Result, units: Units) -> list[Plot]:
    cases, plots = result.get("cases", [result]), []
    if compared := [case for case in cases if case.get("predicted_over_measured")]:
        measured, predicted = column(compared, "measured_life"), column(compared, "cycles")
        ends = np.array([min(*measured, *predicted) / 3, 3 * max(*measured, *predicted)])
        caption = "Predicted against measured life"
        plot = Plot.new(
            "lives", caption, "Measured life (cycles)", "Predicted life (cycles)", "xy", result["simulated"]
        )
        plot.axes.fill_between(ends, ends / 2, ends * 2, color="0.88", linewidth=0, label="factor of two")
        plot.axes.plot(ends, ends, color="#222222", linewidth=1)
        plot.axes.plot(measured, predicted, "o", color=COLOURS[0], markersize=4)
        plot.axes.set(xlim=ends, ylim=ends, aspect="equal")
        plot.axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        plots.append(plot.legend(loc="upper left"))
    if "history" in result:
        history, y = result["history"], units.label("Crack size", "length")
        plot = Plot.new("growth", "Predicted growth", "Cycles", y, simulated=result["simulated"])
        for (key, name), colour in zip((("length_mm", "a"), ("half_length_mm", "c")), COLOURS, strict=False):
            if key in history:
                plot.axes.plot(
                    history["cycles"], units.value(np.array(history[key]), "length"), color=colour, label=name
                )
        plots.append(plot.legend())
    return plots
