// A form from the server's description of its fields. It knows no key by name.
import { element, fill } from "./common.js";
import { input } from "./inputs.js";
import { repeatedRows } from "./rows.js";
import { fold } from "./widgets.js";

export const isSet = (value) =>
  typeof value === "object" && value ? Object.values(value).some(isSet) : Boolean(value);
const isTable = (field) => field.kind === "table" || field.kind === "tables";
const suits = (field, values) => field.only_for.length === 0 || field.only_for.includes(values[field.chosen_by] ?? "");
const STEPS = "loading.steps";
let serial = 0;

// Where a form's values keep, by key, what was typed but does not suit a later choice. No file gets it.
export const SET_ASIDE = "set aside";

// What has been typed since comes first.
function overlaid(earlier, later) {
  if (!isSet(later)) return earlier;
  if (typeof later !== "object" || Array.isArray(later)) return later;
  return { ...earlier, ...Object.fromEntries(Object.entries(later).filter(([, value]) => isSet(value))) };
}

// Each moves `table[name]`, whose whole key is `key`, and says whether it did.
export function setAside(values, key, table = values, name = key) {
  if (!isSet(table[name])) return false;
  values[SET_ASIDE] = { ...values[SET_ASIDE], [key]: table[name] };
  delete table[name];
  return true;
}

export function bringBack(values, key, table = values, name = key) {
  if (!values[SET_ASIDE]?.[key]) return false;
  table[name] = overlaid(values[SET_ASIDE][key], table[name]);
  delete values[SET_ASIDE][key];
  return true;
}

function unfold(node) {
  for (let above = node; above; above = above.parentElement) if (above.tagName === "DETAILS") above.open = true;
}

class Form {
  // `values` is changed in place, and `onChange` is told.
  constructor(fields, values, onChange, tests) {
    Object.assign(this, { values, onChange, tests, places: new Map(), dependants: [] });
    // Where the drawing of the steps goes.
    this.belowSteps = element("div", "stack");
    const plain = fields.filter((field) => !isTable(field));
    this.node = element(
      "div",
      "stack wide",
      plain.length > 0 && element("section", "card stack", this.group(plain, values, "")),
      fields.filter(isTable).map((field) => this.section(field)),
    );
    this.followChoices();
  }

  section(field) {
    const body = this.table(field, this.values, "");
    const node = fold(
      [field.label, !field.common && isSet(this.values[field.key]) && element("span", "muted", " · set")],
      body,
    );
    return Object.assign(node, { className: "card section", open: field.common });
  }

  // The common fields and those in use, and the others behind a fold.
  group(fields, values, prefix) {
    const shown = fields.filter((field) => field.offered || isSet(values[field.key]));
    const inUse = shown.filter((field) => field.common || isSet(values[field.key]));
    const first = inUse.length > 0 ? inUse : shown;
    const others = shown.filter((field) => !first.includes(field));
    const grid = (list) =>
      element(
        "div",
        "fields",
        list.map((field) => this.entry(field, values, prefix)),
      );
    const suited = others.filter((field) => suits(field, values));
    // In a step, which ones suit changes with its kind.
    const named = prefix.startsWith(`${STEPS}.`) ? "" : `: ${suited.map((field) => field.label).join(", ")}`;
    const steps = first.filter((field) => prefix + field.key === STEPS);
    return [
      grid(first.filter((field) => !steps.includes(field))),
      others.length > 0 && fold(`More${named}`, grid(others)),
      steps.map((field) => this.entry(field, values, prefix)),
    ];
  }

  entry(field, values, prefix) {
    if (!isTable(field)) return this.field(field, values, prefix);
    const node = element("fieldset", "stack inner");
    const draw = () => fill(node, element("legend", "", field.label), this.table(field, values, prefix));
    draw();
    if (field.only_for.length > 0)
      this.dependants.push({ field, key: prefix + field.key, choice: prefix + field.chosen_by, node, values, draw });
    return node;
  }

  table(field, values, prefix) {
    const key = prefix + field.key;
    const error = element("p", "problem");
    this.places.set(key, { error, label: field.label });
    values[field.key] ??= field.kind === "table" ? {} : [];
    const body =
      field.kind === "table"
        ? this.group(field.fields, values[field.key], `${key}.`)
        : this.rows(field, values[field.key], key);
    return [field.help && element("p", "help", field.help), error, body];
  }

  rows(field, list, key) {
    const forget = () => {
      for (const place of [...this.places.keys()]) if (place.startsWith(`${key}.`)) this.places.delete(place);
      this.dependants = this.dependants.filter((each) => !each.key.startsWith(`${key}.`));
      // What was set aside is kept by a row's number, which now stands for another row.
      for (const aside of Object.keys(this.values[SET_ASIDE] ?? {}))
        if (aside.startsWith(`${key}.`)) delete this.values[SET_ASIDE][aside];
    };
    const changed = () => {
      this.followChoices();
      this.onChange();
    };
    const drawRow = (values, index) => {
      const error = element("p", "problem");
      this.places.set(`${key}.${index}`, { error, label: "" });
      return [error, this.group(field.fields, values, `${key}.${index}.`)];
    };
    return [repeatedRows(field, list, drawRow, forget, changed), key === STEPS && this.belowSteps];
  }

  field(field, values, prefix) {
    serial += 1;
    const [id, key] = [`field-${serial}`, prefix + field.key];
    const set = (value) => {
      values[field.key] = value;
      this.followChoices(key);
      this.onChange();
    };
    const usual = field.default && field.choices.length === 0 ? ` Default: ${field.default}.` : "";
    const error = element("p", { id: `${id}-error`, className: "problem" });
    const remark = element("p", { id: `${id}-remark`, className: "notice warn", hidden: true });
    const about = { id, name: key, autocomplete: "off", "aria-describedby": `${id}-error ${id}-remark ${id}-help` };
    const [node, place] = [element("div", `field ${field.kind}-field`), { error, remark, label: field.label }];
    const draw = () => {
      fill(
        node,
        element("label", { htmlFor: id }, field.label),
        input(field, about, values[field.key], set, this.tests),
        error,
        remark,
        element("p", { id: `${id}-help`, className: "help" }, field.help + usual),
      );
      place.control = node.querySelector("input, select");
    };
    draw();
    this.places.set(key, place);
    if (field.only_for.length > 0)
      this.dependants.push({ field, key, choice: prefix + field.chosen_by, node, values, draw });
    return node;
  }

  // Only the fields that suit a choice, such as the shape, are shown. When the key `changed` is that choice,
  // the others are set aside, and come back with the choice that they suit.
  followChoices(changed) {
    for (const { field, key, choice, node, values, draw } of this.dependants) {
      const isSuited = suits(field, values);
      if (choice === changed && (isSuited ? bringBack : setAside)(this.values, key, values, field.key)) draw();
      node.hidden = !(isSuited || isSet(values[field.key]));
    }
  }

  // A problem "in block 2," of a key belongs to that key in the second of the blocks.
  // A key numbers its steps from one.
  inItsRow(key, message) {
    if (key.startsWith(`${STEPS}.`)) {
      const own = key.replace(/\.(\d+)\b/g, (_, number) => `.${number - 1}`);
      const inWords = this.places.get(own)?.label === "" ? "In $1, " : "of $1: ";
      return [own, message.replace(/^in (step ".*?"|this step), /, inWords)];
    }
    const [prefix, noun, number] = /^in (\w+) (\d+), /.exec(message) ?? [];
    const parts = key.split(".");
    const own = `${parts[0]}.${noun}s.${number - 1}.${parts.at(-1)}`;
    return this.places.has(own) ? [own, `of ${noun} ${number}: ${message.slice(prefix.length)}`] : [key, message];
  }

  // `remarks` are pairs of a key and a sentence. Unlike problems, they hold nothing up.
  showRemarks(remarks) {
    const texts = new Map(remarks);
    for (const [key, { remark }] of this.places) {
      if (remark?.hidden && texts.has(key)) unfold(remark);
      if (remark) Object.assign(remark, { textContent: texts.get(key) ?? "", hidden: !texts.has(key) });
    }
  }

  // Shows each problem at its field, or at the nearest table. Gives them all in words, each with its place.
  showProblems(problems) {
    for (const { error, control } of this.places.values()) {
      fill(error);
      control?.removeAttribute("aria-invalid");
    }
    return problems.map((problem) => {
      const [key, message] = this.inItsRow(...problem);
      const parts = key.split(".");
      const known = parts
        .map((_, index) => parts.slice(0, parts.length - index).join("."))
        .find((each) => this.places.has(each));
      const place = this.places.get(known);
      const name = known === key ? place.label : parts.at(-1);
      const words = message.replace(
        /\b[a-z_]+\.[A-Za-z_]+\b/g,
        (other) => this.places.get(other)?.label.toLowerCase() ?? other,
      );
      const text = name ? `${name}${/^[a-z]/.test(words) ? " " : ": "}${words}` : words;
      place?.error.append(`${text} `);
      place?.control?.setAttribute("aria-invalid", "true");
      unfold(place?.error);
      return { text, control: place?.control };
    });
  }
}

export const buildForm = (fields, values, onChange, tests = []) => new Form(fields, values, onChange, tests);
