// The folder: running tests, specimens, settings, and a laboratory's files.
import { call, work } from "./api.js";
import { stoppedCampaigns } from "./carry-on.js";
import { element, fill, pause } from "./common.js";
import { desktopCard } from "./desktop.js";
import { authorField, drafted } from "./drafts.js";
import { startEntries } from "./entries.js";
import { pickedBar } from "./picked.js";
import { startPicking, tokenOf } from "./picking.js";
import { keep, link, recall } from "./places.js";
import { recordTable } from "./records.js";
import { onRuns, runCards, start } from "./runs.js";
import { button, capital, card, commandFold, muted, refill, row, slot, table, title, trouble } from "./widgets.js";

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
      muted(
        "A machine's data are brought in, to become records. A typed table of lives is fitted as it is, and a summary sheet can be joined to the specimens.",
      ),
      table(
        header,
        tables.map((file) => [picking.box(file), file]),
      ),
    )
  );
}

export async function folderScreen(node, { about, signal }) {
  const [errors, reading, rest, state] = [slot(), slot(), element("div", "stack wide"), element("span", "muted")];
  let [listing, drawn, busy, scanning] = [null, "", "", false];
  // Of the requests for the listing, so that a slow answer never replaces a later one.
  let [serial, latest] = [0, 0];
  const entries = startEntries(about, refresh);
  const bar = pickedBar(entries, () => listing);
  const picking = startPicking(node, bar.draw);
  const records = recordTable(picking, entries, errors);
  const filter = element("input", {
    type: "search",
    placeholder: "Filter by any column",
    "aria-label": "Filter",
    oninput: () => draw(),
  });
  const specimens = card(
    "Specimens",
    row(drafted(filter, "filter"), records.chooser, authorField(about), state),
    muted("Type into a cell, or paste a column from a spreadsheet. Tick specimens to fit them, or to tag many."),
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
    entries.progress,
    specimens,
    rest,
    command.node,
    bar.node,
  );

  function draw() {
    const { rows, unread, settings, tables, cut_short } = listing;
    const words = filter.value.toLowerCase().split(/\s+/);
    const text = (each) =>
      [each.file, each.specimen, each.method, each.ending, each.series, each.state, each.simulated && "simulated"]
        .concat(Object.values(each.cells), each.left_out && `left out ${each.left_out}`)
        .filter(Boolean)
        .join(" ")
        .toLowerCase();
    const shown = rows.filter((each) => words.every((word) => text(each).includes(word)));
    const empty = !busy && [rows, unread, settings, tables].every((list) => list.length === 0);
    specimens.hidden = rows.length === 0;
    picking.only([...shown.map(tokenOf), ...unread, ...tables]);
    records.draw(shown, listing.columns);
    state.textContent = `State ${listing.state}`;
    refill(
      rest,
      cut_short && trouble(new Error("This folder holds too many files to list them all. Open a smaller one.")),
      listing.trouble && trouble(new Error(listing.trouble)),
      empty && welcome(),
      settingsCard(settings),
      tablesCard(tables, picking),
    );
    command.show(rows.length > 0 && "beachmark specimens .");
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
    serial += 1;
    const [own, fresh] = [serial, await call("folder")];
    if (signal.aborted || own < latest) return;
    // A row that is being read again stays until its new one is there.
    fresh.rows.push(...(listing?.rows ?? []).filter((each) => fresh.unread.includes(each.file)));
    [listing, latest] = [fresh, own];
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
