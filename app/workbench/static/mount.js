// Mounting a specimen, step by step beside the meters. The record keeps what was confirmed.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { input } from "./inputs.js";
import { liveMeters, promiseFor, reading } from "./meters.js";
import { clickOnce } from "./once.js";
import { keep, recall } from "./places.js";
import { start } from "./runs.js";
import { badge, button, card, muted, row, slot, title } from "./widgets.js";

// The specimen's dimensions, which are saved in its test file.
async function measuring(file) {
  const document = await call("open", { file });
  const { fields, values } = await call("check", { document });
  const specimen = values.specimen;
  const sizes = fields
    .find((table) => table.key === "specimen")
    .fields.filter((field) => field.kind === "quantity" && field.units.includes("mm") && specimen[field.key]);
  // What was typed outlasts a look at another screen, for as long as the file is the same.
  const draft = `dimensions ${file} ${document.digest}`;
  let typed = recall(draft, null);
  Object.assign(specimen, typed);
  const set = (key) => (text) => {
    specimen[key] = text;
    typed = { ...typed, [key]: text };
    keep(draft, typed);
  };
  const body = sizes.map((field) =>
    element("label", "field", field.label, input(field, { name: field.key }, specimen[field.key], set(field.key), [])),
  );
  function inWords([key, message]) {
    const name = sizes.find((field) => key === `specimen.${field.key}`)?.label ?? key;
    return name ? `${name}${/^[a-z]/.test(message) ? " " : ": "}${message}` : message;
  }
  async function save() {
    const { text, problems } = await call("check", { document, values });
    if (problems.length > 0) throw new Error(problems.map(inWords).join(" "));
    Object.assign(document, await call("save", { ...document, text }));
    typed = null;
    keep(draft, null);
    const read = (await call("check", { document })).values.specimen;
    const given = sizes.filter((field) => read[field.key]);
    return `Measured: ${given.map((field) => `${field.label.toLowerCase()} ${read[field.key]}`).join(", ")}.`;
  }
  const gauge =
    values.method === "lcf" || values.method === "tensile"
      ? "strain"
      : values.crack?.gauge === "compliance" && "opening";
  return { name: specimen.id, body: element("div", "fields", body), save, unsaved: () => Boolean(typed), gauge };
}

// Each step has buttons. A button's action gives the words for the record.
function stepsFor(specimen, meters) {
  const now = (name) => {
    const meter = meters.latest()?.meters.find((each) => each.name === name);
    if (!meter) throw new Error(`There is no reading of the ${name} just now.`);
    return `${reading(meter)} ${meter.unit}`;
  };
  const zeroing = (name) => ({
    [`${promiseFor(name)}: zero it`]: async () => {
      const before = now(name);
      await meters.zero(name);
      return `${promiseFor(name)}. The ${name} read ${before}, and was zeroed.`;
    },
    "Keep its zero": () => `The ${name} read ${now(name)}, and its zero was kept.`,
  });
  return [
    { title: "Measure the specimen", body: specimen.body, buttons: { "These are its dimensions": specimen.save } },
    { title: "Zero the load", body: muted("Do this before the specimen is in the grips."), buttons: zeroing("load") },
    {
      title: "Grip the specimen",
      body: muted("Move the frame with its own handset."),
      buttons: { "It is gripped": () => "The specimen was gripped." },
    },
    {
      title: "Check the load that gripping left",
      body: muted("Take any load off with the handset. Do not zero it away, because it is real."),
      buttons: { "This load is acceptable": () => `Gripping left a load of ${now("load")}.` },
    },
    specimen.gauge && {
      title: "Attach and zero the gauge",
      body: muted("If it has a pin, take that out after zeroing."),
      buttons: zeroing(specimen.gauge),
    },
    {
      title: "Arm the limits on the controller's panel",
      body: muted("Set them a little wider than the test's. Only they protect the frame if this PC fails."),
      buttons: { "The limits are armed": () => "The panel's limits were armed." },
    },
  ].filter(Boolean);
}

export async function mountScreen(node, { query: { file, rig }, signal }) {
  const meters = liveMeters(rig, signal, false);
  const specimen = await measuring(file);
  const [steps, done, list, errors] = [stepsFor(specimen, meters), [], element("ol", "stack steps"), slot()];
  const begin = () => start({ action: "run", file, rig, confirmed: done });
  // Dimensions that were typed count, or the test would run on the old ones.
  async function skip() {
    if (specimen.unsaved()) done[0] = await specimen.save();
    draw();
    await begin();
  }

  function entry(step, index) {
    const take = (action) => async () => {
      done[index] = await action();
      draw();
    };
    const buttons = Object.entries(step.buttons).map(([label, action], place) =>
      button(label, errors, take(action), place ? "" : "primary"),
    );
    return element(
      "li",
      index === done.length ? "stack current" : "",
      element("strong", "", step.title),
      index < done.length && [" ", badge("done", "good"), muted(done[index])],
      index === done.length && [step.body, row(buttons)],
    );
  }

  const last = element("div", "");
  function draw() {
    const ready = done.length === steps.length;
    fill(list, steps.map(entry));
    fill(
      last,
      ready
        ? button("See the plan and start…", errors, begin, "primary")
        : button("Skip these steps", errors, skip, "small"),
    );
    node.querySelector(".primary")?.focus({ preventScroll: true });
  }
  fill(node, title(`Mount ${specimen.name}`), element("div", "halves", card("", list, errors, last), meters.node));
  clickOnce(node);
  draw();
}
