// One specimen: its result, the rule that gave it, its peaks and its loops.
import { call, work } from "./api.js";
import { blocks, picture, warningsApart } from "./blocks.js";
import { count, element, fill } from "./common.js";
import { loopCard, peakCard } from "./cycles.js";
import { startDeciding } from "./decisions.js";
import { startEntries } from "./entries.js";
import { examinationCard } from "./examine.js";
import { factsCard } from "./facts.js";
import { optionFields, optionForm } from "./options.js";
import { outputButtons } from "./outputs.js";
import { link } from "./places.js";
import { start } from "./runs.js";
import { watchState } from "./state.js";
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
  const deciding = startDeciding(about.topics, decisions, options, () => look());
  const [state, entries] = [watchState(signal), startEntries(about, () => look())];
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
  const facts = factsCard(file, about, entries, progress);
  let [form, drawing] = [null, null];
  const onScreen = async () => {
    await drawing;
    return state.shown();
  };
  const outputs = outputButtons(onScreen, (line) => command.show(line));
  const ruleCard = card("Rule", verdicts, rule, deciding.node);
  const body = element(
    "div",
    { className: "stack wide", hidden: true },
    plots,
    element("div", "halves", element("div", "results", card("Result", result)), ruleCard),
    rest,
  );
  fill(head, title(file));
  fill(node, state.notice, head, outputs.news, errors, progress, entries.progress, facts.node, body, command.node);
  node.append(element("div", "bar", entries.news));
  let ruleKeys = null;

  function change(values) {
    Object.assign(options, values);
    return look();
  }

  function drawRule() {
    const fields = optionFields(
      about,
      ruleKeys.filter((key) => key !== "criterion"),
    );
    const reset = button(
      "Use the record's own rule",
      errors,
      async () => {
        await change(Object.fromEntries(ruleKeys.map((key) => [key, ""])));
        drawRule();
      },
      "small",
    );
    ruleCard.hidden = ruleKeys.length === 0;
    if (ruleCard.hidden) return;
    form = optionForm(fields, options, () => change({}));
    fill(
      rule,
      form,
      muted("The record is never changed. A rule chosen here holds for all specimens in this folder."),
      row(reset),
    );
  }

  async function choose(criterion) {
    await change({ criterion, drop_to: "", reference: "" });
    drawRule();
  }

  function draw(shown) {
    const [warnings, numbers] = warningsApart(shown.blocks);
    const changed = shown.rule.some((key) => options[key]);
    fill(
      head,
      title(
        shown.specimen,
        badge(shown.ending),
        shown.doubts.length > 0 && badge("DOUBTFUL", "bad"),
        shown.simulated && badge("SIMULATED", "warn"),
        changed && badge("rule changed", "warn"),
        shown.left_out && badge("left out of fits", "warn"),
        element("span", "muted", file),
        state.label,
      ),
      blocks([...shown.doubts, ...warnings]),
      row(
        outputs.buttons,
        shown.resumable && button("Resume", errors, () => start({ action: "resume", file })),
        shown.extendable && link("Change and go on", "go-on", { file }, "button"),
        shown.peaks && link("Count its cycles", "count", { file }, "button"),
        shown.has_test && link("Next specimen like this one", "setup", { like: file }, "button"),
      ),
      shown.examinable && examinationCard(file, shown.unexplained, shown.examination, look),
    );
    body.hidden = false;
    fill(result, blocks(numbers));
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

  const reduceAgain = serially(async (outdated) => {
    state.set(null);
    try {
      await deciding.save(ruleKeys ?? []);
      const picked = { files: (await facts.load()).files };
      const shown = await work("specimen", picked, progress, "Reducing");
      if (signal.aborted || outdated()) return;
      body.classList.remove("outdated");
      draw(shown);
      form?.showProblem(null);
      state.set({ picked, state: shown.state });
      await deciding.save(ruleKeys);
    } catch (error) {
      // What is on the screen no longer answers to the rule that is set.
      body.classList.add("outdated");
      state.set(null);
      if (form?.showProblem(error)) return;
      // With no result at all, a missing dimension is the likeliest cause.
      facts.node.open ||= !ruleKeys;
      const rules = { criterion: "", drop_to: "", reference: "", rate: "" };
      const own = Object.keys(rules).some((key) => options[key]) && !ruleKeys;
      const useItsOwn = async () => {
        Object.assign(options, rules);
        await deciding.save(Object.keys(rules));
        await look();
      };
      fill(progress, trouble(error), own && row(button("Use the record's own rule", errors, useItsOwn)));
      progress.scrollIntoView({ block: "nearest" });
    }
  });

  function look() {
    drawing = reduceAgain();
    return drawing;
  }
  await look();
}
