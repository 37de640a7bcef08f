// Changing a test's stops, limits or frequency: the values in force, then before and after, then the change.
import { element, fill } from "./common.js";
import { clickOnce } from "./once.js";
import { readAs } from "./read-as.js";

export const differenceTable = (differences) =>
  element(
    "table",
    "differences",
    element(
      "tr",
      "",
      ["Key", "Before", "After"].map((name) => element("th", "", name)),
    ),
    differences.map(({ key, before, after }) =>
      element(
        "tr",
        "",
        [key, before, after].map((cell) => element("td", "", cell)),
      ),
    ),
  );

// Gives the fields, and a function that gives the values that differ from those in force.
// `typed` are such values, from an earlier look at the same fields.
export function settingFields(settings, typed = {}) {
  const inputs = settings.map(({ key, value, usual }) =>
    element("input", { name: key, value: typed[key] ?? value, placeholder: usual }),
  );
  const node = element(
    "div",
    "settings",
    settings.map(({ label, notation }, index) =>
      element("label", "", label, inputs[index], readAs(inputs[index], notation)),
    ),
  );
  const edited = () =>
    Object.fromEntries(
      inputs
        .filter((input, index) => input.value.trim() !== settings[index].value)
        .map((each) => [each.name, each.value]),
    );
  return { node, edited };
}

// `act` gives the reply, or false if the request was refused.
export function changeCard(act) {
  const [fields, review] = [element("div", ""), element("div", "review")];
  const waiting = element("p", { className: "muted", hidden: true }, "The change is taken when this cycle ends.");
  const by = element("input", { name: "by", placeholder: "Your name", "aria-label": "Your name" });
  let form = null;
  let drawn = null;
  const onsubmit = async (event) => {
    event.preventDefault();
    const set = form.edited();
    const reply = await act("review", { set });
    fill(review);
    if (!reply) return;
    const apply = async () => (await act("change", { set, by: by.value, ...reply })) && fill(review);
    fill(
      review,
      differenceTable(reply.differences),
      element(
        "div",
        "controls",
        by,
        element("button", { type: "button", onclick: apply }, "Apply to the running test"),
        element("button", { type: "button", onclick: () => fill(review) }, "Cancel"),
      ),
    );
  };
  const node = element(
    "details",
    { id: "changing", className: "card", hidden: true },
    element("summary", "", "Change the run-out, stop rule, limits, frequency or later steps"),
    element("p", "muted", "These values are in force. Editing the test file does not change them."),
    element("form", { onsubmit, oninput: () => fill(review) }, fields, element("button", "", "Review the change")),
    review,
    waiting,
  );
  clickOnce(review);
  function draw(test, active) {
    node.hidden = !(active && test.local && test.settings?.length > 0);
    waiting.hidden = !test.changing;
    if (node.hidden || drawn === JSON.stringify(test.settings)) return;
    drawn = JSON.stringify(test.settings);
    form = settingFields(test.settings);
    fill(fields, form.node);
  }
  return { node, draw };
}
