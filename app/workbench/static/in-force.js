// A test file whose test is running. Saving it changes nothing there until the operator applies it.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { differenceTable } from "./live-changes.js";
import { link } from "./places.js";
import { onRuns } from "./runs.js";
import { button, muted, row, slot } from "./widgets.js";

const GOING = ["running", "holding", "waiting"];

async function offer(run, text) {
  const [node, errors] = [element("div", "notice warn stack"), slot()];
  const ask = (action, more) => call("run", { action, text, ...more }, { id: run.id });
  const say = (...parts) => fill(node, link(`${run.title} is running.`, "run", { id: run.id }), parts);
  try {
    const reply = await ask("review");
    const apply = () => ask("change", reply).then(() => say(muted("The change is taken when this cycle ends.")));
    say(
      muted("It still has the values under “Before”, because saving this file does not change a running test."),
      differenceTable(reply.differences),
      row(button("Apply to the running test", errors, apply, "primary")),
      errors,
    );
  } catch (error) {
    say(muted(error.message));
  }
  return node;
}

// `draw` is given the file's name, and its text and its specimen's name as saved.
export function inForce(signal) {
  const node = slot();
  let [runs, file, text, specimen, shown] = [[], null, null, null, null];
  // A test that was resumed, or started in a terminal, knows only its record. Its specimen's name leads to its file.
  const isOurs = ({ source, record, test }) => source === file || (source === record && test.specimen === specimen);

  async function compare() {
    const own = runs.filter((run) => !run.series && GOING.includes(run.test.state) && isOurs(run));
    const now = JSON.stringify([own.map((run) => run.id), text]);
    if (now === shown) return;
    shown = now;
    const offers = await Promise.all(own.map((run) => offer(run, text)));
    if (now === shown) fill(node, offers);
  }

  onRuns((latest) => {
    runs = latest;
    compare();
  }, signal);
  function draw(...given) {
    [file, text, specimen] = given;
    compare();
  }
  return { node, draw };
}
