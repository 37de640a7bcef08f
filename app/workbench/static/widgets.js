// The small parts that all screens share.
import { element, fill } from "./common.js";
import { go, here, link } from "./places.js";

export const card = (title, ...children) =>
  element("section", "card stack", title && element("h2", "", title), children);

export const row = (...children) => element("div", "controls", children);

export const badge = (text, tone = "") => element("span", `badge ${tone}`, text);

export const muted = (text) => element("p", "muted", text);

export const slot = () => element("div", { className: "stack slot", role: "status" });

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const naturally = new Intl.Collator("en", { numeric: true }).compare;

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

// Leads to what a warning means, and what to do about it.
export const explained = (code, label = "What this means") =>
  code && [" ", link(label, "help", { page: "warnings", at: code })];

export const warningFold = (warnings, codes = []) =>
  warnings.length > 0 &&
  fold(
    counted(warnings.length, "warning"),
    warnings.map((text, index) => element("p", "", text, explained(codes[index]))),
  );

export function trouble(error) {
  const again = () => go(here().screen, here().query);
  const isStale = error.option === "state";
  return element(
    "p",
    { className: error.cancelled ? "notice" : "notice error", role: "alert" },
    error.message,
    isStale && [" ", element("button", { type: "button", className: "small", onclick: again }, "Show it as it is now")],
  );
}

// Nodes from markup that the server has made of its own text: a sketch, or a page of the manual.
export const markup = (text) => [...new DOMParser().parseFromString(text, "text/html").body.childNodes];

export function title(text, ...beside) {
  document.title = `${text} · Beachmark`;
  return element("div", "controls", element("h1", { tabIndex: -1 }, text), beside);
}

// A button that takes no second click until its action is over. A failure appears in `errors`.
export function button(label, errors, action, className = "") {
  const node = element("button", { type: "button", className }, label);
  node.onclick = async () => {
    if (node.ariaBusy) return;
    node.ariaBusy = "true";
    fill(errors);
    try {
      await action();
    } catch (error) {
      fill(errors, trouble(error));
    }
    node.ariaBusy = null;
  };
  return node;
}

// `options` are values, or pairs of a value and its label. `rare` are pairs that follow under a heading.
export function select(about, options, value, rare = []) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (value && ![...pairs, ...rare].some(([own]) => own === value)) pairs.push([value, value]);
  const nodes = (list) => list.map(([own, label]) => element("option", { value: own, selected: own === value }, label));
  return element(
    "select",
    about,
    nodes(pairs),
    rare.length > 0 && element("optgroup", { label: "Less likely" }, nodes(rare)),
  );
}

export const labelled = (label, control) => element("label", "inline", `${label} `, control);

export const fold = (summary, ...children) =>
  element("details", "", element("summary", "", summary), element("div", "stack", children));

export function commandFold() {
  const code = element("pre", { tabIndex: 0 });
  const node = fold("The same in a terminal", muted("From inside this folder:"), code);
  node.classList.add("card");
  node.hidden = true;
  const show = (...commands) => {
    code.textContent = commands.filter(Boolean).join("\n");
    node.hidden = !code.textContent;
  };
  return { node, show };
}

export const table = (header, rows) =>
  element(
    "div",
    "scroll",
    element(
      "table",
      "",
      header.length > 0 &&
        element(
          "thead",
          "",
          element(
            "tr",
            "",
            header.map((cell) => element("th", { scope: "col" }, cell)),
          ),
        ),
      element(
        "tbody",
        "",
        rows.map((cells) =>
          element(
            "tr",
            "",
            cells.map((cell) => element("td", "", cell)),
          ),
        ),
      ),
    ),
  );

// Refills a node, and gives the focus back to the control of the same name.
export function refill(node, ...children) {
  const name = node.contains(document.activeElement) && document.activeElement.name;
  fill(node, children);
  if (name) node.querySelector(`[name="${CSS.escape(name)}"]`)?.focus({ preventScroll: true });
}

// Runs a job one at a time. Calls made meanwhile become one more run, and `job` can ask whether one is due.
export function serially(job) {
  let running = null;
  let again = false;
  const run = async () => {
    try {
      do {
        again = false;
        await job(() => again);
      } while (again);
    } finally {
      running = null;
    }
  };
  return () => {
    again = true;
    running ??= run();
    return running;
  };
}
