// The folder's rigs, and one rig's meters.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { liveMeters } from "./meters.js";
import { link } from "./places.js";
import { onRuns, runState } from "./runs.js";
import { badge, card, muted, row, table, title } from "./widgets.js";

const runLink = (runs, file) => {
  const run = runs.find((each) => each.rig === file);
  return run && link(`${run.title}: ${runState(run)[0]}`, "run", { id: run.id });
};

export async function rigsScreen(node, { query, signal }) {
  if (query.file) return rigScreen(node, query.file, signal);
  const list = element("div", "");
  fill(node, title("Rigs"), card("", list, row(link("Describe a new rig", "setup", { new: "rig" }, "button"))));
  let drawn = null;
  onRuns(async (runs) => {
    const rigs = await call("rigs").catch(() => null);
    const shown = JSON.stringify([rigs, runs.map((run) => [run.id, runState(run)])]);
    if (!rigs || shown === drawn) return;
    drawn = shown;
    const cells = (rig) => [
      [link(rig.name, "rigs", { file: rig.file }), " ", rig.simulated && badge("simulated", "warn")],
      badge(rig.state, { free: "good", "not known to be at rest": "bad" }[rig.state] ?? "warn"),
      rig.commissioning,
      runLink(runs, rig.file) ?? "none",
    ];
    fill(
      list,
      rigs.length > 0
        ? table(["Rig", "State", "Last commissioning", "Running test"], rigs.map(cells))
        : muted("This folder has no rig yet."),
    );
  }, signal);
}

async function rigScreen(node, file, signal) {
  const rig = (await call("rigs")).find((each) => each.file === file);
  if (!rig) throw new Error(`There is no rig ${file} in this folder.`);
  const running = element("span", "");
  onRuns((runs) => fill(running, runLink(runs, file)), signal);
  fill(
    node,
    title(rig.name, rig.simulated && badge("SIMULATED", "warn"), link("Its file", "setup", { file }), running),
    muted("The meters move nothing. Move the frame with its own handset."),
    liveMeters(file, signal).node,
  );
}
