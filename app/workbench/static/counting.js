// The rainflow count of a record or of a laboratory's file.
import { call, work } from "./api.js";
import { element, fill } from "./common.js";
import { go, keep, link, recall } from "./places.js";
import { readAs } from "./read-as.js";
import { studyResult } from "./study.js";
import { card, labelled, muted, select, serially, title } from "./widgets.js";

export async function countScreen(node, { query: { file } }) {
  const { rows, unread, tables } = await call("folder");
  const files = [...tables, ...rows.map((each) => each.file), ...unread];
  const [result, fields] = [studyResult(), element("div", "stack")];
  const history = select(
    { onchange: ({ target }) => go("count", { file: target.value }) },
    [["", "–"], ...files],
    file,
  );
  const about = element(
    "p",
    "muted",
    "A rainflow count sorts a varying history into cycles. ",
    link("More about it", "help", { page: "varying" }),
  );
  const none = files.length === 0 && muted("This folder has no data yet. Drop a file on this page.");
  fill(
    node,
    title("Rainflow count"),
    element("div", "halves", result.node, card("", labelled("History", history), none, fields, about)),
  );
  if (!file) return;

  // What was chosen for a history outlasts a look at another screen.
  const draft = `count ${file}`;
  const earlier = recall(draft, { column: "", gate: "", repeating: false });
  const asked = () => ({ file, column: column.value, gate: gate.value, repeating: repeating.checked });
  const look = serially(() => result.show(work("count", asked(), result.progress, "Counting")));
  const headings = await work("columns", { file }, result.progress, "Reading");
  const column = select({ onchange: look }, [["", "the usual one"], ...headings], earlier.column);
  const gate = element("input", { value: earlier.gate, placeholder: "like 5 MPa or 2 %", onchange: look });
  const repeating = element("input", { type: "checkbox", checked: earlier.repeating, onchange: look });
  const repeats = element("label", "inline", repeating, " The history repeats, so it has no half cycles");
  fields.oninput = () => keep(draft, asked());
  fill(fields, labelled("Column", column), labelled("Leave out ranges up to", gate), readAs(gate, "quantity"), repeats);
  await look();
}
