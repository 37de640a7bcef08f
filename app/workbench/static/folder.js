// The folder: running tests, specimens, settings, and a laboratory's files.
import { call, work } from "./api.js";
import { stoppedCampaigns } from "./carry-on.js";
import { element, fill, pause } from "./common.js";
import { desktopCard } from "./desktop.js";
import { startPicking } from "./picking.js";
import { go, isRecord, keep, link, recall } from "./places.js";
import { recordTable } from "./records.js";
import { onRuns, runCards, start } from "./runs.js";
import {
  button,
  capital,
  card,
  commandFold,
  counted,
  muted,
  refill,
  row,
  slot,
  table,
  title,
  trouble,
} from "./widgets.js";

const REFRESH_MILLISECONDS = 2000;

function welcome() {
  const errors = slot();
  const firstTest = async () => {
    const { file } = await call("save", await call("open", { new: "lcf" }));
    await start({ action: "rehearse", file, speed: 1000 });
  };
  return card(
    "",
    element("h3", "", "This folder has no tests yet"),
    element("p", "", "A simulated strain-life test needs no machine, and takes about a quarter of a minute."),
    row(
      button("Run a simulated first test", errors, firstTest, "primary"),
      link("Set up a test", "new", {}, "button"),
      link("Bring in a laboratory's files", "bring-in", {}, "button"),
    ),
    errors,
  );
}

function settingsCard(settings) {
  const cells = ({ file, kind, title, name }) => [
    kind === "constants" ? file : link(file, kind === "prediction" ? "predict" : "setup", { file }),
    capital(title),
    name,
    kind === "test" && link("Next specimen like this one", "setup", { like: file }),
  ];
  return (
    settings.length > 0 &&
    card(
      "Tests, rigs and other settings",
      muted("Open one to change, rehearse or run it."),
      table([], settings.map(cells)),
    )
  );
}

function tablesCard(tables, picking) {
  const header = [picking.allBox(tables, "all laboratory files"), "File"];
  return (
    tables.length > 0 &&
    card(
      "Laboratory files",
      muted("A machine's data are brought in, to become records. A typed table of lives is fitted as it is."),
      table(
        header,
        tables.map((file) => [picking.box(file), file]),
      ),
    )
  );
}

function pickedBar(picked) {
  const tables = picked.filter((file) => !isRecord(file));
  const bringIn = () => {
    keep("batch", tables);
    go("bring-in");
  };
  return (
    picked.length > 0 &&
    element(
      "div",
      "card controls",
      element("strong", "", `${counted(picked.length, "file")} picked`),
      link("Fit and report", "fit", {}, "button primary"),
      tables.length > 0 && element("button", { onclick: bringIn }, "Look at the columns, or bring in"),
      picked.length === 1 && link("Count its cycles", "count", { file: picked[0] }, "button"),
    )
  );
}

export async function folderScreen(node, { about, signal }) {
  const [errors, reading, rest, bar] = [slot(), slot(), element("div", "stack wide"), element("div", "bar")];
  const picking = startPicking(node, (picked) => fill(bar, pickedBar(picked)));
  const records = recordTable(picking, errors);
  const filter = element("input", {
    type: "search",
    placeholder: "Filter by name, test or state",
    "aria-label": "Filter",
    oninput: () => draw(),
  });
  const specimens = card(
    "Specimens",
    row(filter, element("span", "muted", "Tick specimens to fit them.")),
    errors,
    records.node,
  );
  const [command, campaigns] = [commandFold(), stoppedCampaigns()];
  specimens.hidden = true;
  const news = recall("news", null);
  keep("news", null);
  fill(
    node,
    title(about.name, element("span", "muted", about.folder)),
    about.desktop && desktopCard(about),
    runCards(signal),
    campaigns.node,
    news && element("p", { className: "notice", role: "status" }, news),
    reading,
    specimens,
    rest,
    command.node,
    bar,
  );
  let [listing, drawn, busy, scanning] = [null, "", "", false];

  function draw() {
    const { rows, unread, settings, tables, cut_short } = listing;
    const words = filter.value.toLowerCase().split(/\s+/);
    const text = (each) =>
      [each.file, each.specimen, each.method, each.ending, each.series, each.state, each.simulated && "simulated"]
        .filter(Boolean)
        .join(" ")
        .toLowerCase();
    const shown = rows.filter((each) => words.every((word) => text(each).includes(word)));
    const empty = !busy && [rows, unread, settings, tables].every((list) => list.length === 0);
    specimens.hidden = rows.length === 0;
    picking.only([...shown.map((each) => each.file), ...unread, ...tables]);
    records.draw(shown);
    refill(
      rest,
      cut_short && trouble(new Error("This folder holds too many files to list them all. Open a smaller one.")),
      listing.trouble && trouble(new Error(listing.trouble)),
      empty && welcome(),
      settingsCard(settings),
      tablesCard(tables, picking),
    );
    command.show(rows.length > 0 && "beachmark reduce *.h5");
  }

  async function scan() {
    scanning = true;
    try {
      await work("scan", {}, reading, "Reading records");
      await refresh();
      scanning = false;
    } catch (error) {
      fill(
        reading,
        row(trouble(error), "Some records are not listed.", element("button", { onclick: scan }, "Read them")),
      );
    }
  }

  async function refresh() {
    listing = await call("folder");
    if (signal.aborted) return;
    const now = JSON.stringify([listing, busy]);
    if (now !== drawn) draw();
    if (drawn && now !== drawn) campaigns.draw();
    drawn = now;
    if (listing.unread.length > 0 && !scanning) scan();
  }

  onRuns((runs) => {
    busy = runs.map((run) => run.id).join();
  }, signal);
  await refresh();
  (async () => {
    while (!signal.aborted) {
      await pause(REFRESH_MILLISECONDS);
      // The frame says so if the workbench has gone.
      if (!(signal.aborted || document.hidden)) await refresh().catch(() => {});
    }
  })();
}

// All that another PC sees of the folder.
export function watchScreen(node, { signal }) {
  const none = card("", "No test is running.");
  fill(
    node,
    title("Running tests"),
    runCards(signal),
    none,
    muted("From this device you can watch, add a note, hold and stop. All else is done at the rig's own PC."),
  );
  onRuns((runs) => {
    none.hidden = runs.length > 0;
  }, signal);
}
