// Tables that repeat in a form, such as blocks and steps. They can be added, removed, copied and reordered.
import { element, fill } from "./common.js";
import { capital, row } from "./widgets.js";

const ARE_FOLDED = "steps";
const SHOWN_IN_BRIEF = 4;

// A folded row's own values, so that a list can be read without opening it.
function inBrief(values) {
  const { name, until, steps, ...others } = values;
  const words = ([key, value]) => `${key.replaceAll("_", " ")} ${value}`;
  const typed = (table) => Object.entries(table ?? {}).filter(([, value]) => typeof value === "string" && value);
  const own = typed(others).map((entry) => (entry[0] === "kind" ? entry[1] : words(entry)));
  const ends = typed(until).map((entry) => `until ${words(entry)}`);
  return [...own.slice(0, SHOWN_IN_BRIEF), ...ends].join(", ");
}

// `drawRow` gives the fields of one row, and `onChange` is told before the rows are drawn anew and after.
export function repeatedRows(field, list, drawRow, forget, onChange) {
  const node = element("div", `stack ${field.key}`);
  const noun = field.label.toLowerCase().replace(/s$/, "");
  const opened = new Set();
  // `alter` gives the place of the row that keeps the focus.
  const change = (label, text, alter, disabled = false) => {
    const onclick = (event) => {
      event.preventDefault();
      const place = alter();
      forget();
      draw();
      const buttons = [...(node.children[place]?.querySelectorAll("button:enabled") ?? [])];
      (buttons.find((each) => each.textContent === text) ?? buttons[0] ?? node.lastChild.firstChild).focus();
      onChange();
    };
    return element("button", { type: "button", className: "small", "aria-label": label, disabled, onclick }, text);
  };
  const moved = (from, to) => {
    list.splice(to, 0, ...list.splice(from, 1));
    return to;
  };
  const added = (place, values) => {
    list.splice(place, 0, values);
    opened.add(values);
    return list.length;
  };
  const buttons = (values, index) => {
    const which = `${noun} ${index + 1}`;
    return row(
      change(`Move ${which} up`, "↑", () => moved(index, index - 1), index === 0),
      change(`Move ${which} down`, "↓", () => moved(index, index + 1), index === list.length - 1),
      change(`Copy ${which}`, "Copy", () => added(index + 1, structuredClone(values))),
      change(`Remove ${which}`, "Remove", () => list.splice(index, 1) && list.length),
    );
  };
  const framed = (values, index) =>
    element(
      "fieldset",
      "stack inner",
      element("legend", "", capital(`${noun} ${index + 1}`)),
      drawRow(values, index),
      buttons(values, index),
    );
  const folded = (values, index) => {
    const summary = element("summary", "");
    const brief = () =>
      fill(
        summary,
        element("strong", "", `${index + 1}. ${values.name ?? ""} `),
        element("span", "muted", inBrief(values)),
      );
    const ontoggle = () => (fold.open ? opened.add(values) : opened.delete(values));
    const fold = element(
      "details",
      { open: opened.has(values), ontoggle, oninput: brief, onchange: brief },
      summary,
      element("div", "stack", drawRow(values, index)),
    );
    brief();
    return element("div", "inner step", fold, buttons(values, index));
  };
  // A step without any value would not reach the file, and those after it would be numbered wrongly.
  const fresh = () => (field.key === ARE_FOLDED ? { name: `step ${list.length + 1}` } : {});
  const draw = () =>
    fill(
      node,
      list.map(field.key === ARE_FOLDED ? folded : framed),
      row(change(`Add a ${noun}`, `Add a ${noun}`, () => added(list.length, fresh()))),
    );
  draw();
  return node;
}
