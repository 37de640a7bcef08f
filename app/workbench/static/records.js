// The table of a folder's specimens.
import { cellText, isBeingTypedIn, LEFT_OUT, NAME, startCells } from "./cells.js";
import { count, element, fill } from "./common.js";
import { tokenOf } from "./picking.js";
import { go, isRecord, keep, link, recall } from "./places.js";
import { start } from "./runs.js";
import { badge, button, counted, naturally, refill, select, warningFold } from "./widgets.js";

const TONES = { running: "good", interrupted: "warn", unreadable: "bad" };
const levelNumber = (row) => Number.parseFloat(row.level?.split(" ")[1]?.replaceAll(",", "")) || 0;
const levelKind = (row) => row.level?.split(" ")[0] ?? "";
const byText = (key) => (a, b) => naturally(a[key], b[key]);

const ORDERS = {
  Specimen: byText("specimen"),
  Test: byText("method"),
  Outcome: byText("state"),
  Level: (a, b) => naturally(levelKind(a), levelKind(b)) || levelNumber(a) - levelNumber(b),
  Life: (a, b) => (a.life ?? a.last_cycle ?? 0) - (b.life ?? b.last_cycle ?? 0),
  Warnings: (a, b) => a.warnings.length - b.warnings.length,
  Date: byText("created"),
};

// Numbers go by their size, which for -1 and 0.25 is not the order of their texts.
const byCell = (column) => (a, b) => {
  const [one, other] = [cellText(a, column), cellText(b, column)];
  return (one && other && Number(one) - Number(other)) || naturally(one, other);
};

function day(created) {
  const date = new Date(created);
  return created && new Date(date - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 10);
}

function worked(row, errors) {
  const unfailed = row.last_cycle ? element("span", "muted", `ran ${count(row.last_cycle)}`) : "–";
  const resume = button("Resume", errors, () => start({ action: "resume", file: row.file }), "small");
  const place = row.line ? `line ${row.line}` : row.files.join(", ") || row.file;
  return [
    [
      isRecord(row.file) ? link(row.specimen, "specimen", { file: row.file }) : row.specimen,
      place !== row.specimen && element("small", "", place),
    ],
    [row.method, row.simulated && element("small", "marked", "simulated")],
    [
      row.doubtful && badge("DOUBTFUL", "bad"),
      " ",
      badge(row.ending || row.state, TONES[row.state]),
      " ",
      row.resumable && resume,
      row.extendable && element("small", "", link("Change and go on", "go-on", { file: row.file })),
    ],
    row.level ?? "–",
    row.life ? count(row.life) : unfailed,
    warningFold(row.warnings, row.codes),
    day(row.created),
  ];
}

export function fitThese(tokens) {
  keep("picked", tokens);
  go("fit");
}

function seriesLine(name, rows, picking, width) {
  const tokens = rows.map(tokenOf);
  const fit = element(
    "button",
    { className: "plain", "aria-label": `Fit ${name}`, onclick: () => fitThese(tokens) },
    "Fit",
  );
  const words = element(
    "th",
    { colSpan: width, scope: "rowgroup" },
    `${name} · ${counted(rows.length, "specimen")} · `,
    fit,
  );
  return element("tr", "", element("th", "", picking.allBox(tokens, name)), words);
}

// Offers the usual columns that are empty, and one of the user's own.
function columnChooser(hidden, show) {
  const OWN = "\n";
  const field = element("input", { hidden: true, placeholder: "Its name", "aria-label": "Name of the new column" });
  const options = [
    ["", "Add a column…"],
    ...hidden.map(({ key, heading }) => [key, heading]),
    [OWN, "One of your own…"],
  ];
  const onchange = ({ target }) => {
    if (target.value !== OWN) return show(hidden.find(({ key }) => key === target.value));
    field.hidden = false;
    field.focus();
  };
  field.onchange = () => {
    const name = field.value.trim().replace(/\s+/g, " ");
    if (name) show({ key: name, heading: name });
  };
  return [select({ "aria-label": "Add a column", onchange }, options), field];
}

// `picking` is the folder's choice of specimens. Gives the nodes, and the function that draws rows in them.
export function recordTable(picking, entries, errors) {
  const [node, chooser] = [element("div", "scroll"), element("span", "controls")];
  let order = recall("order", { by: "Date", sign: -1 });
  let [given, known, rows, columns, offered] = [[], [], [], [], ""];
  const cell = startCells(
    entries,
    () => ({ rows: rows.filter((row) => row.id), columns }),
    () => draw(given, known),
  );

  function heading(by, label = by) {
    const onclick = () => {
      order = { by, sign: order.by === by ? -order.sign : 1 };
      keep("order", order);
      draw(given, known);
    };
    const sorted = order.by === by ? (order.sign > 0 ? "ascending" : "descending") : "none";
    return element("th", { scope: "col", "aria-sort": sorted }, element("button", { name: by, onclick }, label));
  }

  // Those that have a value, and those that were added in this tab.
  function chooseColumns() {
    const plain = (key) => key.toLowerCase().replace(/[\s_-]+/g, "_");
    const added = recall("columns", []);
    const isAdded = ({ key }) => added.some((each) => plain(each.key) === plain(key));
    const isUsed = (column) => isAdded(column) || given.some((row) => cellText(row, column));
    const own = added.filter(({ key }) => ![...known, NAME, LEFT_OUT].some((each) => plain(each.key) === plain(key)));
    columns = [LEFT_OUT, ...[NAME].filter(isAdded), ...known.filter(isUsed), ...own];
    const hidden = [...known, NAME].filter((column) => !columns.includes(column));
    if (offered === JSON.stringify([hidden, own])) return;
    offered = JSON.stringify([hidden, own]);
    const show = (column) => {
      keep("columns", [...recall("columns", []), column]);
      offered = "";
      draw(given, known);
      node.querySelector(`[name$="${CSS.escape(` ${column.key}`)}"].cell`)?.focus();
    };
    fill(chooser, columnChooser(hidden, show));
  }

  function inOrder() {
    const column = columns.find(({ key }) => order.by === `column ${key}`);
    const by = column ? byCell(column) : (ORDERS[order.by] ?? ORDERS.Date);
    const running = (row) => Number(row.state === "running");
    const compare = (a, b) =>
      naturally(a.series, b.series) || running(b) - running(a) || order.sign * by(a, b) || ORDERS.Specimen(a, b);
    // While a column is being typed down, its rows must not move from under the keys.
    const places = new Map(
      node.contains(document.activeElement) && document.activeElement.matches(".cell")
        ? rows.map((row, at) => [tokenOf(row), at])
        : [],
    );
    if (given.every((row) => places.has(tokenOf(row)))) {
      const series = new Map(rows.map((row) => [tokenOf(row), row.series]));
      const kept = given.map((row) => ({ ...row, series: series.get(tokenOf(row)) }));
      return kept.sort((a, b) => places.get(tokenOf(a)) - places.get(tokenOf(b)));
    }
    return [...given].sort(compare);
  }

  function draw(newRows, newColumns) {
    [given, known] = [newRows, newColumns];
    if (isBeingTypedIn()) return;
    chooseColumns();
    rows = inOrder();
    const line = (row) => {
      const cells = [picking.box(tokenOf(row), row.line ? row.specimen : row.file), ...worked(row, errors)];
      cells.splice(-1, 0, ...columns.map((column) => cell(row, column)));
      return element(
        "tr",
        row.left_out ? "left-out" : "",
        cells.map((each) => element("td", "", each)),
      );
    };
    const all = picking.allBox(rows.filter((row) => row.id).map(tokenOf), "all specimens shown");
    const headings = Object.keys(ORDERS).map((by) => heading(by));
    headings.splice(-1, 0, ...columns.map((column) => heading(`column ${column.key}`, column.heading)));
    const head = element("thead", "", element("tr", "", element("th", "", all), headings));
    const series = new Map(rows.map((row) => [row.series, []]));
    for (const row of rows) series.get(row.series).push(row);
    const body = ([name, own]) => [
      name && element("thead", "series", seriesLine(name, own, picking, headings.length)),
      element("tbody", "", own.map(line)),
    ];
    if (rows.length) refill(node, element("table", "records", head, [...series].map(body)));
    else fill(node);
  }
  return { node, chooser, draw };
}
