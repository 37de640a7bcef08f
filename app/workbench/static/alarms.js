// Rigs whose frames are not known to be at rest. Their alarms stand above every screen.
import { call } from "./api.js";
import { byId, element, fill } from "./common.js";
import { explained, slot, trouble } from "./widgets.js";

function clearing(id) {
  const by = element("input", { placeholder: "Your name", "aria-label": "Your name", required: true });
  const errors = slot();
  const onsubmit = async (event) => {
    event.preventDefault();
    await call("clear-alarm", { id, by: by.value }).catch((error) => fill(errors, trouble(error)));
  };
  const clear = element("button", "", "I have seen the frame at rest");
  return element("form", { className: "controls", onsubmit }, by, clear, errors);
}

let drawn = "[]";

// They are drawn only when they change, so that a name which is being typed stays.
export function showAlarms(alarms, local) {
  if (JSON.stringify(alarms) === drawn) return;
  drawn = JSON.stringify(alarms);
  const banner = ({ id, message }) =>
    element(
      "div",
      { className: "banner bad stack", role: "alert" },
      element("p", "", message, local && explained("frame-unknown")),
      local && clearing(id),
    );
  fill(byId("alarms"), alarms.map(banner));
}
