// The tests that are going: as chips in the header, and as cards on top of the folder.
import { call } from "./api.js";
import { count, element, fill, frameNews, remaining, stateBadge } from "./common.js";
import { go, link } from "./places.js";
import { badge, row } from "./widgets.js";

const news = new EventTarget();
let latest = [];

export function showRuns(runs) {
  latest = runs;
  news.dispatchEvent(new Event("runs"));
}

export function onRuns(draw, signal) {
  news.addEventListener("runs", () => draw(latest), { signal });
  draw(latest);
}

export async function start(order) {
  go("run", await call("start", order));
}

export function runState({ stage, test, trouble }) {
  if (trouble) return [stage === "lost" ? "died" : "silent", "bad"];
  if (test.asked) return ["waiting for you", "warn"];
  if (test.ending || (test.specimen && stage !== "ended")) return stateBadge(test);
  if (stage === "ended" && test.verdict)
    return [test.verdict, { passed: "good", incomplete: "warn", failed: "bad" }[test.verdict]];
  if (stage === "ended")
    return [{ 0: "done", 130: "cancelled" }[test.status] ?? "not done", test.status ? "warn" : "good"];
  return [stage === "starting" ? "starting" : "working", "warn"];
}

// The links last as long as their runs, so that none loses the focus or a click.
function eachRun(node, make, signal) {
  let drawn = new Map();
  onRuns((runs) => {
    const before = [...drawn.keys()].join();
    drawn = new Map(runs.map((run) => [run.id, drawn.get(run.id) ?? make(run)]));
    if (before !== [...drawn.keys()].join())
      fill(
        node,
        [...drawn.values()].map((each) => each.node),
      );
    for (const run of runs) drawn.get(run.id).draw(run);
    node.hidden = runs.length === 0;
  }, signal);
}

export function runChips(node) {
  eachRun(node, ({ id }) => {
    const chip = link("", "run", { id });
    const draw = (run) => {
      const [state, tone] = runState(run);
      Object.assign(chip, { textContent: `${run.title}: ${state}`, className: `badge ${tone}` });
    };
    return { node: chip, draw };
  });
}

function runCard({ id, title }) {
  const state = element("span", "");
  const body = element("div", "stack");
  const draw = (run) => {
    const test = run.test;
    const left = remaining(test) && !test.ending ? ` · ${remaining(test)} left` : "";
    fill(state, badge(...runState(run)), " ", test.simulated && badge("simulated", "warn"));
    fill(
      body,
      test.specimen && element("p", "", `${test.specimen} on ${test.rig} · cycle ${count(test.cycle)}${left}`),
      test.specimen && element("progress", { value: test.progress ?? 0, "aria-label": "Progress" }),
      element("p", "muted", run.trouble || test.asked?.question || test.question || test.distance || ""),
      run.stage === "lost" && test.ending && element("p", "", frameNews(test)[0]),
    );
  };
  return {
    node: element(
      "section",
      "card stack going",
      row(element("h3", "", title), state, link("Watch", "run", { id }, "button primary")),
      body,
    ),
    draw,
  };
}

export function runCards(signal) {
  const node = element("div", "stack");
  eachRun(node, runCard, signal);
  return node;
}
