// The operator's buttons, and the form for a crack reading.
import { byId, element, showText } from "./common.js";
import { readAs } from "./read-as.js";

// `act` sends an action, and says whether it was taken.
export function controlCards(act) {
  const button = (id, label, onclick = () => act(id)) => element("button", { id, disabled: true, onclick }, label);
  const clear = (asked) => {
    byId("clear").hidden = !asked;
  };
  const form = (about, action, values, ...children) => {
    let sending = false;
    const onsubmit = async (event) => {
      event.preventDefault();
      if (sending) return;
      sending = true;
      const taken = await act(action, values());
      sending = false;
      if (!taken) return;
      event.target.reset();
      for (const box of event.target.querySelectorAll("input")) box.dispatchEvent(new Event("input"));
    };
    return element("form", { ...about, onsubmit }, children);
  };
  const face = (id, label) => {
    const box = element("input", { id, inputMode: "decimal", size: 10, autocomplete: "off", required: true });
    return [element("label", "", `${label} (mm) `, box), readAs(box, "quantity")];
  };
  const note = element("input", {
    id: "note",
    maxLength: 1000,
    placeholder: "A note for the record",
    "aria-label": "Note",
    required: true,
  });
  return [
    element(
      "div",
      "card controls",
      button("hold", "Hold and unload"),
      button("continue", "Continue…", () => clear(true)),
      button("stop", "Stop"),
      form(
        {},
        "note",
        () => ({ text: note.value }),
        note,
        element("button", { id: "add", disabled: true }, "Add note"),
      ),
      element(
        "span",
        { id: "remote", className: "muted", hidden: true },
        "Continue and crack readings work only at the rig's own PC.",
      ),
    ),
    // Below the buttons, so that Stop never moves under a finger.
    element(
      "div",
      { id: "clear", className: "card controls", hidden: true },
      element("strong", { role: "alert" }, "The frame will move. Is everyone clear?"),
      element("button", { id: "go", onclick: () => act("continue").then(() => clear(false)) }, "Go on"),
      element("button", { onclick: () => clear(false) }, "Not yet"),
    ),
    form(
      { id: "reading", className: "card controls", hidden: true },
      "reading",
      () => ({ front: byId("front").value, back: byId("back").value }),
      element("strong", { id: "question" }),
      element(
        "span",
        { id: "faces", className: "controls" },
        face("front", "Front"),
        face("back", "Back"),
        element("button", { id: "enter" }, "Enter reading"),
      ),
    ),
  ];
}

export const isActive = (test) => !["stopping", "ended"].includes(test.state);

export function drawControls(test) {
  byId("hold").disabled = !isActive(test) || test.state === "holding";
  byId("continue").disabled = !(test.state === "holding" || test.confirm) || !test.local;
  byId("clear").hidden ||= byId("continue").disabled;
  byId("stop").disabled = test.state === "ended";
  byId("add").disabled = !isActive(test);
  byId("remote").hidden = test.local;
  byId("reading").hidden = !test.question;
  byId("enter").disabled = !test.local;
  byId("faces").hidden = test.confirm;
  showText(
    "question",
    test.question && `${test.question}. ${test.confirm ? "Then press Continue." : (test.hint ?? "")}`,
  );
}
