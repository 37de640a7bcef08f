// The drawing of a test's loading against time, with the names of any steps above it.
import { chart, oneLine } from "./chart.js";

const OTHER_COLOUR = "#d55e00";
const MOST_UPRIGHT = 6;

// Plotly reads a few tags in its texts, and a step's name is a user's text.
const asText = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

export function drawWaveform(node, { time, level, label, time_label, steps, other_level, other_label }) {
  const drawn = oneLine(time, level, time_label, label);
  const more = { margin: { t: 6, r: 10, b: 40, l: 50 } };
  if (other_label) {
    drawn.traces.push({
      x: time,
      y: other_level,
      yaxis: "y2",
      mode: "lines",
      line: { color: OTHER_COLOUR, width: 1.5 },
    });
    const title = { text: other_label, font: { color: OTHER_COLOUR } };
    more.yaxis2 = { title, overlaying: "y", side: "right", showgrid: false, fixedrange: true, automargin: true };
  }
  if (steps.length > 0) {
    const textangle = steps.length > MOST_UPRIGHT ? -90 : 0;
    const band = ({ start, end }) => ({
      type: "rect",
      x0: start,
      x1: end,
      y0: 0,
      y1: 1,
      yref: "paper",
      layer: "below",
    });
    more.shapes = steps
      .filter((_, index) => index % 2)
      .map((step) => ({ ...band(step), fillcolor: "#eef2f6", line: { width: 0 } }));
    more.annotations = steps.map(({ name, start, end }) => ({
      ...{ text: asText(name), x: (start + end) / 2, y: 1, yref: "paper", yanchor: "bottom" },
      ...{ showarrow: false, textangle, font: { size: 11 } },
    }));
    more.margin.t = textangle ? 90 : 24;
    more.xaxis = { showticklabels: false, showgrid: false };
  }
  node.classList.toggle("low", steps.length === 0);
  chart(node, drawn, more);
}
