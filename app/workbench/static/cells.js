// The cells of the table of specimens that can be typed into, and pasted over from a spreadsheet.
import { element } from "./common.js";
import { keep, recall } from "./places.js";
import { counted } from "./widgets.js";

export const LEFT_OUT = { key: "left_out", heading: "Why left out" };
export const NAME = { key: "name", heading: "Name" };

export const cellText = (row, { key }) =>
  ({ [LEFT_OUT.key]: row.left_out, [NAME.key]: row.specimen })[key] ??
  (Object.hasOwn(row.cells, key) ? row.cells[key] : "");

// A spreadsheet parts rows by line breaks and cells by tabs, and quotes a cell that holds either.
function pastedGrid(text) {
  const grid = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r?\n$/, "").matchAll(cells)) {
    grid.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end !== "\t") grid.push([]);
  }
  return grid;
}

// `shown` gives the rows and the columns as they stand on the screen. `redraw` is called when a problem comes or goes.
export function startCells(entries, shown, redraw) {
  // By a cell's name: its unsaved text, and why that was refused.
  const unsaved = recall("cells", {});
  const nameOf = (row, column) => `${row.id} ${column.key}`;

  function note(name, state) {
    if (state) unsaved[name] = state;
    else delete unsaved[name];
    keep("cells", unsaved);
  }

  // `places` are triples of a row, a column and its new text. They make one entry, which one Undo takes back.
  async function save(places, name, text) {
    const changes = new Map();
    for (const [row, column, value] of places) {
      const change = changes.get(row.id) ?? { id: row.id, values: {}, was: {} };
      change.values[column.key] = value;
      change.was[column.key] = cellText(row, column);
      changes.set(row.id, change);
    }
    note(name, { text });
    try {
      await entries.edit([...changes.values()]);
      if (unsaved[name]?.text === text) note(name, null);
    } catch (error) {
      note(name, { text, problem: error.message });
    }
    redraw();
  }

  function paste(event, row, column) {
    const grid = pastedGrid(event.clipboardData.getData("text/plain"));
    if (grid.length === 1 && grid[0].length === 1) return;
    event.preventDefault();
    const { rows, columns } = shown();
    const below = rows.slice(rows.findIndex(({ id }) => id === row.id));
    const beside = columns.slice(columns.findIndex(({ key }) => key === column.key));
    const width = Math.max(...grid.map((cells) => cells.length));
    const name = nameOf(row, column);
    if (grid.length > below.length || width > beside.length) {
      const problem = `That is ${counted(grid.length, "row")} by ${counted(width, "column")}, but from here there is room for ${below.length} by ${beside.length}. Nothing was pasted.`;
      note(name, { text: event.target.value, problem });
      return redraw();
    }
    event.target.value = grid[0][0];
    event.target.defaultValue = grid[0][0];
    const places = grid.flatMap((cells, down) => cells.map((text, across) => [below[down], beside[across], text]));
    save(places, name, grid[0][0]);
  }

  function move(event, row, column) {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") {
      event.target.value = cellText(row, column);
      event.target.defaultValue = event.target.value;
      note(nameOf(row, column), null);
      redraw();
    }
    if (!step) return;
    event.preventDefault();
    // Enter also tries again a text that was refused, or that was left unsaved.
    if (event.key === "Enter" && event.target.matches(".unsaved")) event.target.defaultValue = "\0";
    const { rows } = shown();
    const next = rows[rows.findIndex(({ id }) => id === row.id) + step];
    const field = next && document.getElementsByName(nameOf(next, column))[0];
    if (field) field.focus();
    else event.target.blur();
  }

  return function cell(row, column) {
    if (!row.id) return "";
    const name = nameOf(row, column);
    const { text = cellText(row, column), problem } = unsaved[name] ?? {};
    const source = Object.hasOwn(row.stated_in, column.key) && row.stated_in[column.key];
    const field = element("input", {
      name,
      className: "cell",
      defaultValue: text,
      size: Math.min(Math.max(text.length, 6), 28),
      autocomplete: "off",
      spellcheck: false,
      title: source ? `From ${source}` : "",
      "aria-label": `${column.heading} of ${row.specimen}`,
      onfocus: () => field.select(),
      oninput: () => note(name, { text: field.value }),
      onkeydown: (event) => move(event, row, column),
      onpaste: (event) => paste(event, row, column),
      // `defaultValue` is the text that has been dealt with, so that it is sent once.
      onblur: () => {
        const isTyped = field.value !== field.defaultValue;
        field.defaultValue = field.value;
        if (isTyped && field.value !== cellText(row, column)) save([[row, column, field.value]], name, field.value);
        else if (isTyped) note(name, null);
      },
    });
    if (text !== cellText(row, column)) field.classList.add("unsaved");
    if (problem) field.setAttribute("aria-invalid", "true");
    return [field, problem && element("p", { className: "problem", role: "alert" }, problem)];
  };
}

export const isBeingTypedIn = () =>
  document.activeElement.matches("input.cell") && document.activeElement.value !== document.activeElement.defaultValue;
