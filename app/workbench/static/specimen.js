// One specimen: its result, the rule that gave it, its peaks and its loops.
import { call, work } from "./api.js";
import { blocks, picture, warningsApart } from "./blocks.js";
import { count, element, fill } from "./common.js";
import { loopCard, peakCard } from "./cycles.js";
import { startDeciding } from "./decisions.js";
import { examinationCard } from "./examine.js";
import { optionFields, optionForm } from "./options.js";
import { outputButtons } from "./outputs.js";
import { link } from "./places.js";
import { start } from "./runs.js";
import {
  badge,
  button,
  card,
  commandFold,
  fold,
  muted,
  refill,
  row,
  serially,
  slot,
  table,
  title,
  trouble,
} from "./widgets.js";

function verdictTable(verdicts, choose) {
  const cells = ({ criterion, words, life, applied }) => {
    const radio = element("input", {
      type: "radio",
      name: "criterion",
      checked: applied,
      onchange: () => choose(criterion),
    });
    return [
      element("label", "inline", radio, ` ${criterion}`),
      life ? count(life) : "not met",
      element("span", "muted", words),
    ];
  };
  return verdicts.length > 0 && table(["Criterion", "Life", "Rule"], verdicts.map(cells));
}

export async function specimenScreen(node, { query: { file }, about, signal }) {
  const { decisions } = await call("folder");
  const options = {};
  const deciding = startDeciding(about.topics, decisions, options);
  const [head, progress, errors, verdicts, rule] = [
    element("div", "stack"),
    slot(),
    slot(),
    element("div", ""),
    element("div", "stack"),
  ];
  const [result, plots, rest, command] = [
    element("div", "stack"),
    element("div", "plots"),
    element("div", "stack wide"),
    commandFold(),
  ];
  const picked = () => ({ files: [file], options: deciding.others(options) });
  const outputs = outputButtons(picked, (line) => command.show(line));
  const ruleCard = card("Rule", verdicts, rule, deciding.node);
  const body = element(
    "div",
    { className: "stack wide", hidden: true },
    plots,
    element("div", "halves", element("div", "results", card("Result", result)), ruleCard),
    rest,
  );
  fill(head, title(file));
  fill(node, head, outputs.news, errors, progress, body, command.node);
  let ruleKeys = null;

  function change(values) {
    Object.assign(options, values);
    return look();
  }

  function drawRule() {
    const fields = optionFields(about, [...ruleKeys.filter((key) => key !== "criterion"), "modulus", "area"]);
    const reset = button(
      "Use the record's own rule",
      errors,
      async () => {
        await change(Object.fromEntries(fields.map(({ key }) => [key, ""]).concat(ruleKeys.map((key) => [key, ""]))));
        drawRule();
      },
      "small",
    );
    fill(
      rule,
      optionForm(
        fields.map((field) => ({ ...field, common: ruleKeys.includes(field.key) })),
        options,
        () => change({}),
      ),
      muted("The record is never changed. A rule chosen here holds for all specimens in this folder."),
      row(reset),
    );
  }

  async function choose(criterion) {
    await change({ criterion, drop_to: "", reference: "" });
    drawRule();
  }

  function draw(shown) {
    const [warnings, facts] = warningsApart(shown.blocks);
    const changed = shown.rule.some((key) => options[key]);
    fill(
      head,
      title(
        shown.specimen,
        badge(shown.ending),
        shown.doubts.length > 0 && badge("DOUBTFUL", "bad"),
        shown.simulated && badge("SIMULATED", "warn"),
        changed && badge("rule changed", "warn"),
        element("span", "muted", file),
      ),
      blocks([...shown.doubts, ...warnings]),
      row(
        outputs.buttons,
        shown.resumable && button("Resume", errors, () => start({ action: "resume", file })),
        shown.extendable && link("Change and go on", "go-on", { file }, "button"),
        shown.peaks && link("Count its cycles", "count", { file }, "button"),
        shown.has_test && link("Next specimen like this one", "setup", { like: file }, "button"),
      ),
      shown.examinable && examinationCard(file, shown.unexplained, look),
    );
    body.hidden = false;
    fill(result, blocks(facts));
    refill(verdicts, verdictTable(shown.verdicts, choose));
    if (verdicts.contains(document.activeElement)) verdicts.querySelector(":checked").focus({ preventScroll: true });
    const charts = [shown.peaks && peakCard(shown), shown.loops && loopCard(shown)].filter(Boolean);
    for (const old of plots.querySelectorAll(".js-plotly-plot")) Plotly.purge(old);
    fill(
      plots,
      shown.pictures.map((each) => picture(each)),
      charts.map((each) => each.node),
    );
    for (const each of charts) each.draw();
    const details = Object.assign(fold("Checks, conditions and events", blocks(shown.details)), {
      className: "card",
    });
    fill(rest, details);
    command.show(shown.command);
    if (ruleKeys) return;
    ruleKeys = shown.rule;
    drawRule();
  }

  const look = serially(async (outdated) => {
    try {
      await deciding.save(ruleKeys ?? []);
      const shown = await work("specimen", picked(), progress, "Reducing");
      if (signal.aborted || outdated()) return;
      body.classList.remove("outdated");
      draw(shown);
      await deciding.save(ruleKeys);
    } catch (error) {
      // What is on the screen no longer answers to the rule that is set.
      body.classList.add("outdated");
      const own = Object.values(options).some(Boolean) && !ruleKeys;
      fill(
        progress,
        trouble(error),
        own &&
          row(
            button("Use the record's own rule", errors, () =>
              change({ criterion: "", drop_to: "", reference: "", rate: "" }),
            ),
          ),
      );
      progress.scrollIntoView({ block: "nearest" });
    }
  });
  await look();
}
