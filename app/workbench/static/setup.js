// Setting up a test, campaign, rig or prediction: the form, and beside it what the file would do.
import { call } from "./api.js";
import { blocks, warningsApart } from "./blocks.js";
import { stoppedCampaigns } from "./carry-on.js";
import { element, fill } from "./common.js";
import { curvePicker } from "./curve-picker.js";
import { buildForm, isSet, SET_ASIDE } from "./form.js";
import { inForce } from "./in-force.js";
import { launchers } from "./launch.js";
import { clickOnce } from "./once.js";
import { address, go, here, keep, link, recall } from "./places.js";
import { predictionResult } from "./prediction.js";
import { drawWaveform } from "./waveform.js";
import {
  button,
  capital,
  card,
  commandFold,
  fold,
  markup,
  muted,
  row,
  serially,
  slot,
  title,
  trouble,
} from "./widgets.js";

function problemList(problems) {
  const entry = ({ text, control }) =>
    element("li", "", control ? element("button", { className: "plain", onclick: () => control.focus() }, text) : text);
  return (
    problems.length > 0 &&
    element(
      "div",
      "notice error",
      element("strong", "", "To put right before it can be used:"),
      element("ul", "", problems.map(entry)),
    )
  );
}

function previews() {
  const [drawing, plan, caption, wave] = [
    element("div", ""),
    element("div", "stack"),
    muted(""),
    element("div", "plot low"),
  ];
  const cards = [drawing, [wave, caption], plan].map((content) => Object.assign(card(" ", content), { hidden: true }));
  // The drawing of steps stands below their list.
  const draw = (checked, belowSteps) => {
    const hasSteps = checked.waveform?.steps.length > 0;
    (hasSteps ? belowSteps : cards[1]).append(wave, caption);
    belowSteps.hidden = !hasSteps;
    const titles = checked.role === "prediction" ? ["Sketch", "Loading", "Cases"] : ["Specimen", "Waveform", "Plan"];
    fill(drawing, checked.sketch?.svg && markup(checked.sketch.svg));
    fill(plan, blocks(warningsApart(checked.blocks)[1]));
    [drawing.firstChild, !hasSteps && checked.waveform, plan.firstChild].forEach((content, index) => {
      cards[index].hidden = !content;
      cards[index].firstChild.textContent = titles[index];
    });
    if (!checked.waveform) return;
    caption.textContent = checked.waveform.caption;
    drawWaveform(wave, checked.waveform);
  };
  return { cards, draw };
}

// The names by which a file in `directory` would know the folder's tests.
function testsFrom(directory, settings) {
  const prefix = directory === "." ? "" : `${directory}/`;
  return settings
    .filter((each) => each.kind === "test" && each.file.startsWith(prefix))
    .map((each) => each.file.slice(prefix.length));
}

// Changes that were not saved outlast a look at another screen.
const draftName = (query) => `unsaved form ${JSON.stringify(query)}`;
export const hasDraft = (query) => Boolean(recall(draftName(query), null));

const LAUNCHED = ["test", "campaign", "rig"];

// A prediction's query may name the `constants` that it is to take.
export async function setupScreen(node, { query: { constants: arriving, ...query }, signal }) {
  const { screen } = here();
  const draft = recall(draftName(query), null);
  // A draft outlasts even its file.
  const opening = call("open", query).catch((error) => (draft && error.refused ? { text: "" } : Promise.reject(error)));
  const [opened, { settings }] = await Promise.all([opening, call("folder")]);
  let [place, file] = [query, draft?.file ?? opened];
  let [values, form, checked, savedText] = [null, null, null, opened.file ? opened.text.replace(/\r/g, "") : null];
  const [head, left, problems, errors, state] = [
    element("div", ""),
    element("div", "stack wide"),
    slot(),
    slot(),
    element("span", "muted"),
  ];
  let savedSpecimen = settings.find((each) => each.file === opened.file && each.kind === "test")?.name;
  const [actions, previewsAside] = [element("fieldset", "stack"), element("div", "stack wide")];
  const text = element("textarea", { rows: 24, spellcheck: false, "aria-label": "The file as text" });
  const textFold = Object.assign(fold("The file as text", text), { className: "card" });
  const [preview, command, running] = [previews(), commandFold(), inForce(signal)];
  const result = predictionResult(signal);
  let [curves, picker, aside, isEdited] = [null, null, draft?.aside, false];

  function drawForm(typed) {
    values = typed ?? (checked.values && { ...checked.values, [SET_ASIDE]: aside });
    const { role, kind, fields } = checked;
    const isPrediction = role === "prediction";
    picker = fields.some(({ key }) => key === "constants") ? curvePicker(curves, kind, values) : null;
    drawFields(fields);
    textFold.open ||= !role;
    const name = capital(checked.title) || file.file || "A settings file";
    fill(head, title(name, isPrediction && link("Another kind of prediction", "predict")));
    fill(actions, LAUNCHED.includes(role) && launchers({ role, settings, saved, next, errors }));
  }

  // A prediction's sketch stands with its fields, which leaves the side to its result.
  function drawFields(fields) {
    const focused = document.activeElement.id;
    const again = () => {
      drawFields(fields);
      changed();
    };
    form = buildForm(picker?.fieldsLeft(fields) ?? fields, values ?? {}, changed, testsFrom(file.directory, settings));
    const isPrediction = checked.role === "prediction";
    fill(left, picker?.draw(form, again), isPrediction && preview.cards, form.node);
    fill(previewsAside, !isPrediction && preview.cards);
    document.getElementById(focused)?.focus({ preventScroll: true });
  }

  async function ask(typed) {
    const answer = await call("check", { document: file, values: typed });
    if (answer.role === "prediction") curves ??= await call("curves", { directory: file.directory });
    return answer;
  }

  const check = serially(async (outdated) => {
    const answer = await ask(values);
    if (outdated()) return;
    checked = answer;
    if (signal.aborted) return;
    if (!values) drawForm();
    if (document.activeElement !== text) text.value = checked.text;
    fill(problems, problemList(form.showProblems(checked.problems)), blocks(warningsApart(checked.blocks)[0]));
    form.showRemarks(checked.remarks);
    actions.disabled = checked.problems.length > 0;
    const untouched = checked.text === (savedText ?? opened.text);
    if (untouched && !isSet(aside)) keep(draftName(place), null);
    discard.hidden = !hasDraft(place);
    copy.hidden = !(checked.role === "prediction" && file.file);
    state.textContent =
      checked.text === savedText ? `Saved as ${file.file}` : `Not saved yet: ${checked.file ?? file.file ?? ""}`;
    preview.draw(checked, form.belowSteps);
    result.show(checked);
    running.draw(file.file, savedText, savedSpecimen);
    command.show(checked.command);
  });

  function changed() {
    aside = values?.[SET_ASIDE] ?? aside;
    keep(draftName(place), { file, values, aside });
    isEdited = true;
    result.outdate();
    check().catch((error) => fill(errors, trouble(error)));
  }

  async function restore() {
    checked = await ask(null);
    const typed = draft?.values ?? undefined;
    // The name that was free when the draft began may have been taken since.
    const { specimen } = typed ?? checked.values ?? {};
    if (file.proposed && specimen?.id === file.proposed) specimen.id = opened.proposed ?? specimen.id;
    drawForm(typed);
  }

  // The curve goes into whatever has been typed so far, and only once.
  function takeArriving() {
    if (signal.aborted) return;
    history.replaceState(null, "", address(screen, place));
    if (!picker) return;
    picker.choose([curves.find((each) => each.file === arriving)?.name ?? arriving]);
    drawFields(checked.fields);
    changed();
  }

  // `as` changes where it is saved.
  async function saved(as = {}) {
    await check();
    const written = checked.text;
    isEdited = false;
    const { file: own, digest } = await call("save", { ...file, ...as, text: written });
    keep(draftName(place), null);
    [place, file, savedText] = [{ file: own }, { ...file, file: own, digest, proposed: null }, written];
    if (isEdited) keep(draftName(place), { file, values, aside }); // while it was being saved
    savedSpecimen = values?.specimen?.id;
    if (!signal.aborted) history.replaceState(null, "", address(screen, place));
    await check();
    return own;
  }

  // The file of a specimen that has been tested stays as it is, and what was changed in its form goes to the next.
  async function next() {
    await check();
    const like = checked.tested ? file.file : await saved();
    if (checked.text !== savedText)
      keep(draftName({ like }), { file: await call("open", { like, text: checked.text }) });
    go("setup", { like });
  }

  const discard = button(
    "Discard changes",
    errors,
    () => {
      keep(draftName(place), null);
      go(screen, place);
    },
    "small",
  );
  const copy = button("Save as a new file", errors, () => saved({ file: null, digest: null }), "small");
  text.oninput = () => {
    [file, values] = [{ ...file, text: text.value }, null];
    changed();
  };
  const stopped = stoppedCampaigns((each) => each.file === file.file, saved);
  const doing = card(
    "",
    row(button("Save", errors, saved), copy, state, discard),
    running.node,
    problems,
    actions,
    errors,
  );
  fill(
    node,
    head,
    element(
      "div",
      "halves",
      element("div", "stack wide", left, textFold),
      element("div", "stack wide side", doing, stopped.node, result.node, previewsAside, command.node),
    ),
  );
  clickOnce(node);
  if (draft || arriving) await restore();
  if (arriving) takeArriving();
  await check();
}
