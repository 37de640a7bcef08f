// A test's events, the newest first. A picture has the latest ones, and the others are read from the record.
import { clockTime, count, element, fill, request } from "./common.js";
import { pager } from "./paging.js";

// The record of a month takes a while to read.
const READING_MILLISECONDS = 120_000;
const HEADINGS = ["Time of day", "Cycle", "Kind", "Time standing", "Event"];

const eventRow = ({ clock, cycle, kind, standing, message }) =>
  element(
    "div",
    "",
    [clock ? clockTime(clock, { year: "numeric", second: "2-digit" }) : "", count(cycle), kind, standing].map((text) =>
      element("span", "muted", text),
    ),
    element("span", "", message),
  );

// `path` gives all the events of the record.
export function eventCard(path) {
  const list = element("div", { id: "events", className: "events", tabIndex: 0 });
  const headings = HEADINGS.map((text) => element("strong", "", text));
  let [known, specimen, newest, asked, firstShown] = [new Map(), null, 0, 0, 0];

  async function show(from, to) {
    const [own, turn] = [known, ++asked];
    const serials = Array.from({ length: to - from }, (_, index) => newest - from - index);
    if (!serials.every((serial) => own.has(serial))) {
      fill(list, element("p", "muted", "Reading the record…"));
      try {
        for (const event of (await request(path, undefined, READING_MILLISECONDS)).events) own.set(event.serial, event);
      } catch (error) {
        const why = error.refused ? error.message : "There was no answer.";
        if (turn === asked)
          fill(list, element("p", "", `These events could not be read. ${why} The report has them all.`));
        return;
      }
    }
    if (turn !== asked) return;
    fill(
      list,
      serials.map((serial) => own.has(serial) && eventRow(own.get(serial))),
    );
    if (from !== firstShown) list.scrollTop = 0;
    firstShown = from;
  }

  const pages = pager(show, ["Newest", "Newer", "Older", "Oldest"]);
  function draw(test) {
    if (test.specimen !== specimen) [known, specimen, newest] = [new Map(), test.specimen, null];
    const latest = test.events.at(-1)?.serial ?? 0;
    if (latest === newest) return;
    for (const event of test.events) if (!known.has(event.serial)) known.set(event.serial, event);
    newest = latest;
    pages.draw(newest);
  }
  const head = element("div", "events", element("div", "", headings));
  return { node: element("section", "card", element("h2", "", "Events"), head, list, pages.node), draw };
}
