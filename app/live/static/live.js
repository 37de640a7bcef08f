// A running test: on its own page, and inside the workbench.
import { byId, clockTime, count, element, fill, onChange, remaining, request, showText } from "./common.js";
import { changeCard } from "./live-changes.js";
import { drawControls, isActive, promptCards } from "./live-controls.js";
import { eventCard } from "./live-events.js";
import { drawPlots, plotCards } from "./live-plots.js";

const STALE_SECONDS = 5;
// More would push the figures out of sight. The events have them all.
const MOST_WARNINGS = 4;
// A new stop rule has to read the whole record first.
const CHANGE_MILLISECONDS = 60_000;

// Gives the function that sends an action to `path`. A refusal appears in the element "refusal".
export const actor =
  (path) =>
  async (action, more = {}) => {
    try {
      const reply = await request(path, { action, ...more }, "set" in more ? CHANGE_MILLISECONDS : undefined);
      showText("refusal", "");
      return reply;
    } catch (error) {
      showText("refusal", error.refused ? error.message : "The rig did not answer. It may not have received this.");
      byId("refusal").scrollIntoView({ block: "nearest" });
      return false;
    }
  };

export const rigWords = (test) =>
  test.rig + (typeof test.temperature_C === "number" ? ` · ${test.temperature_C.toFixed(1)} °C` : "");

const card = (title, ...children) => element("section", "card", element("h2", "", title), children);

const figure = ({ title, value, beside, alarm }) =>
  element(
    "section",
    alarm ? "card alarm" : "card",
    element("h2", "", title),
    element("strong", "", value),
    element("p", "muted", beside),
  );

// The page has a `controlBar` above `node`.
// Fills `node`, and gives the function that draws a picture of the test. That returns a warning if it is stale.
// `explain` gives the link to the Help for a warning's code, on a page that has the manual.
export function mountLive(node, act, eventsPath, explain = () => null) {
  const warned = element("div", { id: "warnings", role: "status" });
  const drawWarnings = onChange((warnings) => {
    const distinct = new Map(warnings.map(({ text, code }) => [text, code]));
    fill(
      warned,
      [...distinct].slice(-MOST_WARNINGS).map(([text, code]) => element("p", "banner warn", text, explain(code))),
    );
  });
  const events = eventCard(eventsPath);
  const changes = changeCard(act);
  const stepCard = card(
    "Step",
    element("strong", { id: "step" }),
    element("p", { id: "step-end", className: "muted" }),
  );
  fill(
    node,
    promptCards(act),
    warned,
    element("div", { id: "now", className: "figures" }),
    element(
      "div",
      "figures",
      card("Cycle", element("strong", { id: "cycle" }, "–")),
      stepCard,
      card("Time left", element("strong", { id: "left" }, "–"), element("p", { id: "due", className: "muted" })),
      card(
        "Distance to the stop",
        element("span", { id: "distance" }, "–"),
        element("progress", { id: "progress", value: 0, "aria-label": "Progress" }),
      ),
    ),
    plotCards(),
    changes.node,
    events.node,
  );
  let drawnAt = null;
  return (test) => {
    drawControls(test);
    drawWarnings(test.warnings ?? []);
    changes.draw(test, isActive(test));
    fill(byId("now"), isActive(test) && (test.figures ?? []).map(figure));
    showText("due", test.run_out_at && `run-out on ${clockTime(1000 * test.run_out_at, { weekday: "short" })}`);
    showText("cycle", count(test.cycle));
    stepCard.hidden = !test.step;
    showText("step", test.step);
    showText("step-end", isActive(test) && test.step_end);
    showText("left", (!test.ending && remaining(test)) || "–");
    showText("distance", test.distance || "–");
    byId("progress").value = test.progress ?? 0;
    const latest = (test.charts ?? []).map(({ traces }) => `${traces.at(-1)?.y.length} ${traces.at(-1)?.y.at(-1)}`);
    const moment = `${test.specimen} ${test.cycle} ${latest}`;
    if (moment !== drawnAt) drawPlots(test);
    drawnAt = moment;
    events.draw(test);
    const stale = isActive(test) && test.data_age_s > STALE_SECONDS;
    return stale && `STALE: the newest samples are ${Math.round(test.data_age_s)} s old.`;
  };
}
