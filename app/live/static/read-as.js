// Says at a field how its number was understood. Only the server reads numbers.
import { element, request } from "./common.js";

// Gives the note that goes with `box`. `typed` gives the whole entry, if the box holds only a part of it.
export function readAs(box, notation, typed = () => box.value) {
  const note = element("span", { className: "muted", hidden: true, "aria-live": "polite" });
  if (!notation) return note;
  if (box.id) {
    note.id = `${box.id}-read`;
    box.setAttribute("aria-describedby", `${note.id} ${box.getAttribute("aria-describedby") ?? ""}`);
  }
  async function show() {
    const text = typed();
    const reply = text && (await request(`/read-as?${new URLSearchParams({ text, notation })}`).catch(() => null));
    if (text !== typed()) return;
    note.textContent = reply?.understood ? `Read as ${reply.understood}` : "";
    note.hidden = !note.textContent;
  }
  box.addEventListener("input", show);
  show();
  return note;
}
