// One specimen's facts: its columns, the corrections that its result depends on, and their history.
import { work } from "./api.js";
import { element, fill } from "./common.js";
import { authorField, drafted } from "./drafts.js";
import { historyTable } from "./entries.js";
import { buildForm } from "./form.js";
import { keep, recall } from "./places.js";
import { button, fold, labelled, muted, row, slot } from "./widgets.js";

// The first of the words that name a field, in a refusal such as "Thickness: …".
const fieldOf = (fields, message) => fields.find(({ label }) => message.startsWith(`${label.replace(/ \(.*/, "")}: `));

function factForm(facts, fields, name, save) {
  const draft = `${name} ${facts.id}`;
  const typed = () => Object.fromEntries(fields.filter(isChanged).map(({ key }) => [key, values[key]]));
  const isChanged = ({ key }) => (values[key] ?? "") !== (facts.values[key] ?? "");
  const values = { ...facts.values, ...recall(draft, {}) };
  const form = buildForm(fields, values, () => keep(draft, typed()));
  form.node.firstChild.classList.remove("card");

  async function submit(reason) {
    const changed = typed();
    form.showProblems([]);
    if (Object.keys(changed).length === 0) throw new Error("Change a value first.");
    const was = Object.fromEntries(Object.keys(changed).map((key) => [key, facts.was[key] ?? ""]));
    const saved = () => {
      keep(draft, null);
      reason?.forget();
    };
    try {
      await save({ id: facts.id, values: changed, was }, { reason: reason?.value ?? "" }, saved);
    } catch (error) {
      const field = fieldOf(fields, error.message);
      if (!field) throw error;
      form.showProblems([[field.key, error.message.replace(/^.*?: /, "")]]);
    }
  }
  return { node: form.node, submit, isTyped: Object.keys(typed()).length > 0 };
}

// `entries` is from `startEntries`. `load` gives the facts, and draws them.
export function factsCard(file, about, entries, progress) {
  const body = element("div", "stack");
  const node = Object.assign(fold("Columns, corrections and history", body), { className: "card" });

  function draw(facts) {
    const [errors, tagErrors, otherErrors] = [slot(), slot(), slot()];
    const save = (change, more, saved) => entries.edit([change], { files: facts.files, ...more }, saved);
    const columns = factForm(facts, facts.columns, "columns", save);
    const corrections = factForm(facts, facts.corrections, "corrections", save);
    const text = (name) => drafted(element("input", { name, size: 40 }), `${name} ${facts.id}`);
    const [reason, why] = [text("reason"), text("left-out")];
    const correct = () => corrections.submit(reason);
    const setLeftOut = (value) => save({ id: facts.id, values: { left_out: value } }, {}, why.forget);
    const leaveOut = () => {
      if (!why.value.trim()) throw new Error("Give the reason.");
      return setLeftOut(why.value);
    };
    node.open ||= columns.isTyped || corrections.isTyped;
    fill(
      body,
      row(authorField(about), muted("Each change is kept with your name and the time, and can be undone.")),
      element("h3", "", "Columns"),
      columns.node,
      row(button("Save the columns", tagErrors, () => columns.submit())),
      tagErrors,
      element("h3", "", "Corrections"),
      muted(
        "The measured loads stay, and the result follows. Empty a corrected field to go back to the record's own value.",
      ),
      corrections.node,
      row(labelled("Reason for the correction", reason), button("Correct", errors, correct)),
      errors,
      element("h3", "", "In fits"),
      facts.left_out
        ? row(
            `Left out: ${facts.left_out}.`,
            button("Put back", otherErrors, () => setLeftOut("")),
          )
        : row(labelled("Reason to leave it out", why), button("Leave it out", otherErrors, leaveOut)),
      otherErrors,
      element("h3", "", "History"),
      historyTable(facts.id, facts.history, entries, otherErrors),
    );
  }

  async function load() {
    const facts = await work("facts", { file }, progress, "Reading");
    node.hidden = !facts.id;
    if (facts.id) draw(facts);
    return facts;
  }
  node.hidden = true;
  return { node, load };
}
