// The input for one key, by its kind. Each reports its value as it would be typed.
import { element } from "./common.js";
import { readAs } from "./read-as.js";
import { select } from "./widgets.js";

// A letter or a sign of a unit. The e of 2e6 and the x of 2x10^6 belong to the number.
const hasUnit = (text) => /(?![ex][-+−\s]*\d)[\p{L}%°℃/]/iu.test(text);

// What goes into the box, and the unit to choose beside it. A file's bare number is never given one unasked.
function parted(value, offered) {
  if (!value) return ["", offered[0]];
  const before = (unit) => value.slice(0, -unit.length).trim();
  const unit = offered.find((each) => value.endsWith(` ${each}`) && !hasUnit(before(each)));
  return unit ? [before(unit), unit] : [value, hasUnit(value) ? offered[0] : ""];
}

function quantity(field, about, value, set, label) {
  const [number, unit] = parted(value, field.units);
  // A unit that is typed after the number is taken as typed.
  const entry = () => {
    const typed = box.value.trim();
    return typed && !hasUnit(typed) ? `${typed} ${units.value}`.trim() : typed;
  };
  const report = () => {
    units.hidden = hasUnit(box.value);
    set(entry());
  };
  const box = element("input", { ...about, value: number, oninput: report });
  const choices = unit ? field.units : [["", "unit?"], ...field.units];
  const onchange = () => box.dispatchEvent(new Event("input"));
  const units = select(
    { className: "unit", "aria-label": `Unit of ${label}`, hidden: hasUnit(number), onchange },
    choices,
    unit,
  );
  return element("span", "stack tight", element("span", "quantity", box, units), readAs(box, "quantity", entry));
}

function pair(field, about, value, set) {
  const ends = [...(value ?? ["", ""])];
  const end = (word, index) => {
    const label = `${field.label}, ${word}`;
    const own = { ...about, id: index ? `${about.id}-upper` : about.id, "aria-label": label, placeholder: word };
    return quantity(
      field,
      own,
      ends[index],
      (typed) => {
        ends[index] = typed;
        set([...ends]);
      },
      label,
    );
  };
  return element("span", "pair", ["lower", "upper"].map(end));
}

function choice(choices, field, about, value, set) {
  const blank = ["", field.default ? `${field.default} (default)` : "–"];
  return select({ ...about, onchange: (event) => set(event.target.value) }, [blank, ...choices], value);
}

// `tests` are the names of the test files that may be chosen.
export function input(field, about, value, set, tests) {
  if (field.kind === "quantity") return quantity(field, about, value, set, field.label);
  if (field.kind === "pair") return pair(field, about, value, set);
  if (field.kind === "test") return choice(tests, field, about, value, set);
  if (field.choices.length > 0) return choice(field.choices, field, about, value, set);
  const oninput = () => set(box.value);
  const box = element("input", { ...about, value: value ?? "", spellcheck: false, oninput });
  return field.notation ? element("span", "stack tight", box, readAs(box, field.notation)) : box;
}
