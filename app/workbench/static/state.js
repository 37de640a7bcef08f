// The state that a screen shows. If the data or the decisions change elsewhere, the screen says so.
import { call } from "./api.js";
import { element, fill, pause } from "./common.js";
import { trouble } from "./widgets.js";

const LOOK_MILLISECONDS = 3000;

// `set` is told what has been drawn, and is given nothing while the screen is being drawn again.
export function watchState(signal) {
  const [label, notice] = [element("span", "muted"), element("div", "stack slot pinned")];
  let shown = null;

  async function look() {
    const asked = shown;
    if (!asked || document.hidden) return;
    const { state } = await call("state", asked.picked);
    if (asked !== shown || signal.aborted) return;
    const message = "This screen is out of date. The data or the decisions have been changed elsewhere.";
    if (state === shown.state) fill(notice);
    else if (!notice.firstChild) fill(notice, trouble({ message, option: "state" }));
  }

  // The frame says so if the workbench has gone.
  const quietly = () => look().catch(() => {});
  document.addEventListener("visibilitychange", quietly, { signal });
  (async () => {
    while (!signal.aborted) await pause(LOOK_MILLISECONDS).then(quietly);
  })();
  return {
    label,
    notice,
    shown: () => shown,
    set(drawn) {
      shown = drawn;
      fill(notice);
      if (drawn)
        Object.assign(label, {
          textContent: `State ${drawn.state}`,
          title: "A download is of this state, and names it.",
        });
    },
  };
}
