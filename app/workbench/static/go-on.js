// Going on with a record that has stopped, under other stops or limits.
import { call } from "./api.js";
import { element, fill } from "./common.js";
import { settingFields } from "./live-changes.js";
import { clickOnce } from "./once.js";
import { keep, link, recall } from "./places.js";
import { start } from "./runs.js";
import { button, card, explained, labelled, muted, row, select, slot, title } from "./widgets.js";

const inForce = (file) => Promise.all([call("in-force", { file }), call("folder")]);

function form(file, { specimen, settings }, listing) {
  // What was typed outlasts a refusal and a look at another screen, for as long as the same values are in force.
  const draft = `go on ${file} ${JSON.stringify(settings)}`;
  const [errors, fields] = [slot(), settingFields(settings, recall(draft, {}))];
  fields.node.oninput = () => keep(draft, fields.edited());
  const resume = (more) => start({ action: "resume", file, ...more });
  const tests = listing.settings.filter((each) => each.kind === "test" && each.name === specimen);
  const test = select(
    { name: "changed" },
    tests.map((each) => each.file),
  );
  const node = card(
    "Go on with other values",
    muted("These values were in force, and Resume keeps them. Editing the test file does not change them."),
    fields.node,
    errors,
    row(button("Change and go on…", errors, () => resume({ set: fields.edited() }), "primary")),
    tests.length > 0 &&
      row(
        button("Go on with the values in the file…", errors, () => resume({ test: test.value })),
        labelled("Test file", test),
      ),
  );
  clickOnce(node);
  return node;
}

// For the end of a run. It stays empty if the record cannot go on.
export function goOnCard(file) {
  const node = element("div", "stack");
  inForce(file).then(
    (known) => fill(node, form(file, ...known)),
    () => {},
  );
  return node;
}

export async function goOnScreen(node, { query: { file } }) {
  const [record, listing] = await inForce(file);
  fill(
    node,
    title(`Go on with ${record.specimen}`, link(file, "specimen", { file })),
    element("p", "notice", record.ending, explained(record.code)),
    form(file, record, listing),
  );
}
