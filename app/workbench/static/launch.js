// What can be done with a test, campaign or rig file. Each button saves it first, but for the next specimen of a tested one.
import { element } from "./common.js";
import { go, keep, link, recall } from "./places.js";
import { start } from "./runs.js";
import { button, labelled, row, select } from "./widgets.js";

const PACES = [
  ["", "as fast as it can"],
  ["1", "in real time"],
  ["10", "10 times real time"],
  ["100", "100 times real time"],
  ["1000", "1,000 times real time"],
];

// With several to choose from none is chosen at first, so that the wrong frame is never started by habit.
function chooser(name, files) {
  const options = files.map((each) => [each.file, `${each.name} (${each.file})`]);
  return select({ name }, files.length === 1 ? options : [["", "choose…"], ...options]);
}

function testing({ role, settings, saved, next, errors }) {
  const rigs = settings.filter((each) => each.kind === "rig");
  const pace = select(
    { "aria-label": "Pace of the rehearsal", onchange: () => keep("pace", pace.value) },
    PACES,
    recall("pace", ""),
  );
  const rig = chooser("rig", rigs);
  const rehearse = async () => start({ action: "rehearse", file: await saved(), speed: Number(pace.value) || null });
  async function run() {
    const order = { file: await saved(), rig: rig.value };
    // A campaign asks for each of its specimens itself.
    return role === "test" && order.rig ? go("mount", order) : start({ action: "run", ...order });
  }
  const series = async () => go("setup", { series: await saved() });
  return [
    row(button("Rehearse", errors, rehearse, "primary"), labelled("on the simulator,", pace)),
    rigs.length > 0
      ? row(button("Run…", errors, run, "primary"), labelled("on the rig", rig))
      : element(
          "p",
          "muted",
          "To run it on a machine, first ",
          link("describe your rig", "setup", { new: "rig" }),
          ".",
        ),
    role === "test" &&
      row(
        button("Next specimen like this one", errors, next, "small"),
        button("Make a campaign of it", errors, series, "small"),
      ),
  ];
}

function rigWork({ settings, saved, errors }) {
  const tests = settings.filter((each) => each.kind === "test");
  const dummy = chooser("dummy", tests);
  const commission = async () => start({ action: "commission", file: await saved(), test: dummy.value });
  return [
    row(
      button("Meters", errors, async () => go("rigs", { file: await saved() })),
      button("Try the connection", errors, async () => start({ action: "probe", file: await saved() })),
      element("span", "muted", "Moves nothing."),
    ),
    tests.length > 0
      ? row(button("Commission…", errors, commission, "primary"), labelled("with the dummy specimen of", dummy))
      : element(
          "p",
          "muted",
          "To commission it, first ",
          link("set up a typical test", "new"),
          " of a dummy specimen.",
        ),
  ];
}

// `saved` saves the file and gives its name, and `next` opens the next specimen.
export const launchers = (given) => (given.role === "rig" ? rigWork(given) : testing(given));
