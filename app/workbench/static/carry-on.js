// Campaigns that have stopped before their end, each with the button that carries it on.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { recall } from "./places.js";
import { start } from "./runs.js";
import { badge, button, card, row, slot } from "./widgets.js";

// `wanted` chooses among them. `before` is awaited first, to save a file that is being edited.
export function stoppedCampaigns(wanted = () => true, before = () => {}) {
  const [node, errors] = [element("div", "stack"), slot()];
  let drawn = null;
  const line = ({ file, series, specimen, rehearsed }) => {
    const carryOn = async () => {
      await before();
      await start({ action: "carry-on", file, series, speed: Number(recall("pace", "")) || null });
    };
    return row(
      button("Carry on the campaign", errors, carryOn, "primary"),
      element("span", "", `${file} stopped at specimen ${specimen}. Its records are in ${series}.`),
      rehearsed && badge("simulated", "warn"),
    );
  };
  async function draw() {
    // The frame says so if the workbench has gone.
    const stopped = (await call("campaigns").catch(() => [])).filter(wanted);
    if (JSON.stringify(stopped) === drawn) return;
    drawn = JSON.stringify(stopped);
    fill(node, stopped.length > 0 && card("Stopped campaigns", stopped.map(line), errors));
  }
  draw();
  return { node, draw };
}
