// What has been typed and not yet saved. It outlasts a refusal, a redrawing and a look at another screen.
import { element } from "./common.js";
import { keep, recall } from "./places.js";
import { labelled } from "./widgets.js";

// Makes a field remember its text under this name, until `forget` is called.
export function drafted(field, name) {
  const key = `draft ${name}`;
  field.value = recall(key, field.value);
  field.addEventListener("input", () => keep(key, field.value));
  field.forget = () => keep(key, null);
  return field;
}

// Who is making entries. The browser remembers the name, and until one is typed it is the account's.
export const author = (about) => localStorage.getItem("beachmark name") ?? about.account;

export function authorField(about) {
  const oninput = ({ target }) => localStorage.setItem("beachmark name", target.value);
  return labelled("Your name", element("input", { name: "author", size: 12, value: author(about), oninput }));
}
