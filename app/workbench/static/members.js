// The specimens of a fit: opening one, leaving it out with a reason, and putting it back.
import { element } from "./common.js";
import { drafted } from "./drafts.js";
import { isRecord, link } from "./places.js";
import { button, naturally, slot, table } from "./widgets.js";

function reasonForm(reason, save) {
  const errors = slot();
  const submit = button("Leave it out", errors, () => reason.reportValidity() && save(reason.value), "small primary");
  const onsubmit = (event) => {
    event.preventDefault();
    submit.click();
  };
  return element("form", { className: "controls", onsubmit }, reason, submit, errors);
}

function cells({ id, specimen, file, line, reason, life }, entries, files) {
  const [errors, action] = [slot(), element("div", "controls")];
  const about = { name: `why ${id}`, required: true, maxLength: 500, placeholder: "Why? The report prints this." };
  const why = drafted(
    element("input", { ...about, "aria-label": `Reason to leave out ${specimen}` }),
    `left-out ${id}`,
  );
  const save = (text) => entries.edit([{ id, values: { left_out: text } }], { files }, why.forget);
  const ask = () => {
    action.replaceChildren(reasonForm(why, save));
    why.focus();
  };
  const opener = { className: "small", name: id, "aria-label": `Leave out ${specimen}`, onclick: ask };
  if (reason)
    action.append(
      `Left out: ${reason}`,
      button("Put back", errors, () => save(""), "small"),
      errors,
    );
  else action.append(why.value ? reasonForm(why, save) : element("button", opener, "Leave out…"));
  const place = element("small", "", line ? `${file}, line ${line}` : file);
  return [[isRecord(file) ? link(specimen, "specimen", { file }) : specimen, place], life, action];
}

// `files` are those of the fit.
export function memberTable(members, entries, files) {
  const sorted = [...members].sort(
    (a, b) => Boolean(b.reason) - Boolean(a.reason) || naturally(a.specimen, b.specimen),
  );
  return table(
    [],
    sorted.map((member) => cells(member, entries, files)),
  );
}

// A row of a typed table has no screen of its own, so a click on its point leads here.
export function showMember(node, { id }) {
  node.querySelector(`[name="${CSS.escape(id)}"]`)?.focus();
}
