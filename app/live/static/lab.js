import { byId, count, element, endingWords, follow, remaining, showText, stateBadge } from "./common.js";

const TROUBLE = {
  dead: "Go to the rig: the frame may still be moving. Its program died in mid-test.",
  silent: "Nothing has been heard for over ten seconds.",
  unknown: "The broker cannot be reached, so this is the last known state.",
};

function card({ name, health, state: test }) {
  const trouble = TROUBLE[health];
  const [state, tone] = trouble ? [health, health === "unknown" ? "warn" : "bad"] : stateBadge(test);
  const progress = element("progress", "");
  progress.value = Number.isFinite(test.progress) ? test.progress : 0;
  const left = !trouble && remaining(test) ? ` · ${remaining(test)} left` : "";
  const ending = test.ending && endingWords(test.ending);
  return element(
    "section",
    `card ${tone === "bad" ? "alarm" : ""}`,
    element("div", "top", element("h3", "", name), element("span", `badge ${tone}`, state)),
    element("p", "", `${test.specimen ?? ""} `, test.simulated ? element("span", "badge warn", "simulated") : ""),
    element("p", "", `Cycle ${count(test.cycle)}${left}`),
    progress,
    element("p", "muted", String(trouble || ending || test.question || test.distance || "")),
  );
}

follow(({ connected, broker, rigs }) => {
  const running = rigs.filter((rig) => rig.health === "live").length;
  showText("summary", `${running} of ${rigs.length} rigs testing · broker ${broker}`);
  byId("empty").hidden = rigs.length > 0;
  byId("rigs").replaceChildren(...rigs.map(card));
  return !connected && `STALE: the broker at ${broker} cannot be reached.`;
});
