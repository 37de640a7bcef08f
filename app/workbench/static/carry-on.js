// Campaigns that have stopped before their end, each with the button that carries it on.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { recall } from "./places.js";
import { start } from "./runs.js";
import { badge, button, card, explained, row, slot } from "./widgets.js";

// `wanted` chooses among them. `before` is awaited first, to save a file that is being edited.
// `told` is for a screen that says itself why the campaign stopped.
export function stoppedCampaigns(wanted = () => true, before = () => {}, told = false) {
  const [node, errors] = [element("div", "stack"), slot()];
  let drawn = null;
  const line = ({ file, series, specimen, rehearsed, why }) => {
    const carryOn = async () => {
      await before();
      await start({ action: "carry-on", file, series, speed: Number(recall("pace", "")) || null });
    };
    const where = `${file} stopped at specimen ${specimen}. Its records are in ${series}.`;
    return [
      row(
        button("Carry on the campaign", errors, carryOn, "primary"),
        element("span", "", where, explained("campaign-stopped", "How a campaign goes on")),
        rehearsed && badge("simulated", "warn"),
      ),
      why && !told && element("p", "notice warn", why.message, explained(why.code)),
    ];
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
