// The table of a folder's specimens.
import { count, element, fill } from "./common.js";
import { go, keep, link, recall } from "./places.js";
import { start } from "./runs.js";
import { badge, button, counted, naturally, refill, warningFold } from "./widgets.js";

const TONES = { running: "good", interrupted: "warn", unreadable: "bad" };
const levelNumber = (row) => Number.parseFloat(row.level?.split(" ")[1]?.replaceAll(",", "")) || 0;
const levelKind = (row) => row.level?.split(" ")[0] ?? "";
const byText = (key) => (a, b) => naturally(a[key], b[key]);

const ORDERS = {
  Specimen: byText("specimen"),
  Test: byText("method"),
  State: byText("state"),
  Level: (a, b) => naturally(levelKind(a), levelKind(b)) || levelNumber(a) - levelNumber(b),
  Life: (a, b) => (a.life ?? a.last_cycle ?? 0) - (b.life ?? b.last_cycle ?? 0),
  Warnings: (a, b) => a.warnings.length - b.warnings.length,
  Date: byText("created"),
};

function day(created) {
  const date = new Date(created);
  return created && new Date(date - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 10);
}

function cells(row, errors) {
  const unfailed = row.last_cycle ? element("span", "muted", `ran ${count(row.last_cycle)}`) : "–";
  const resume = button("Resume", errors, () => start({ action: "resume", file: row.file }), "small");
  return [
    [link(row.specimen, "specimen", { file: row.file }), element("small", "", row.file)],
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

export function fitThese(files) {
  keep("picked", files);
  go("fit");
}

function seriesLine(name, rows, picking) {
  const files = rows.map((row) => row.file);
  const fit = element(
    "button",
    { className: "plain", "aria-label": `Fit ${name}`, onclick: () => fitThese(files) },
    "Fit",
  );
  const words = element(
    "th",
    { colSpan: 7, scope: "rowgroup" },
    `${name} · ${counted(files.length, "specimen")} · `,
    fit,
  );
  return element("tr", "", element("th", "", picking.allBox(files, name)), words);
}

// `picking` is the folder's choice of files. Gives the node, and the function that draws rows in it.
export function recordTable(picking, errors) {
  const node = element("div", "scroll");
  let order = recall("order", { by: "Date", sign: -1 });
  let rows = [];

  function heading(by) {
    const onclick = () => {
      order = { by, sign: order.by === by ? -order.sign : 1 };
      keep("order", order);
      draw(rows);
    };
    const sorted = order.by === by ? (order.sign > 0 ? "ascending" : "descending") : "none";
    return element("th", { scope: "col", "aria-sort": sorted }, element("button", { name: by, onclick }, by));
  }

  function draw(given) {
    const running = (row) => Number(row.state === "running");
    const compare = (a, b) => running(b) - running(a) || order.sign * ORDERS[order.by](a, b) || ORDERS.Specimen(a, b);
    rows = [...given].sort(compare);
    const line = (row) =>
      element(
        "tr",
        "",
        [picking.box(row.file), ...cells(row, errors)].map((cell) => element("td", "", cell)),
      );
    const all = picking.allBox(
      rows.filter((row) => row.state !== "unreadable").map((row) => row.file),
      "all specimens shown",
    );
    const head = element("thead", "", element("tr", "", element("th", "", all), Object.keys(ORDERS).map(heading)));
    const series = new Map(rows.map((row) => [row.series, []]));
    for (const row of rows) series.get(row.series).push(row);
    const names = [...series.keys()].sort(naturally);
    const body = (name) => [
      name && element("thead", "series", seriesLine(name, series.get(name), picking)),
      element("tbody", "", series.get(name).map(line)),
    ];
    if (rows.length) refill(node, element("table", "records", head, names.map(body)));
    else fill(node);
  }
  return { node, draw };
}
