// A life from constants: the prediction's file, and beside it the result.
import { call, work } from "./api.js";
import { element, fill } from "./common.js";
import { clickOnce } from "./once.js";
import { address, go, keep, link, recall } from "./places.js";
import { studyResult } from "./study.js";
import { button, card, labelled, muted, row, select, slot, title } from "./widgets.js";

const STARTS = {
  notch: ["At a notch", "The cycles until a crack starts, from strain-life constants"],
  propagation: ["By crack growth", "The cycles until a crack reaches a length, from a growth law"],
  damage: ["Under blocks or a spectrum", "The life by Miner's rule, from an S-N or strain-life curve"],
};
// What a starting file has in place of saved constants. Typed values would come before the saved ones.
const TYPED_CONSTANTS = /^(modulus|strain_life|constants) = .*\n|^\[(law|stress_life)\]\n(.+\n?)*/gm;

function choice(node, settings) {
  const tile = ([kind, [name, gives]]) =>
    link([element("strong", "", name), element("span", "muted", gives)], "predict", { new: kind }, "tile");
  const saved = settings
    .filter((each) => each.kind === "prediction")
    .map(({ file }) => link(file, "predict", { file }));
  fill(
    node,
    title("Predict a life"),
    card("New", element("div", "tiles", Object.entries(STARTS).map(tile))),
    saved.length > 0 && card("Saved", saved),
  );
}

export async function predictScreen(node, { query, signal }) {
  const { settings } = await call("folder");
  if (!(query.file || query.new)) return choice(node, settings);
  // Text that was not saved outlasts a look at another screen.
  let place = query;
  const draft = () => `unsaved prediction ${JSON.stringify(place)}`;
  let file = recall(draft(), null) ?? (await call("open", query));
  const [errors, result] = [slot(), studyResult()];
  const text = element("textarea", { rows: 24, spellcheck: false, value: file.text, "aria-label": "The prediction" });
  const constants = settings.filter((each) => each.kind === "constants").map((each) => each.file);
  const setDraft = (unsaved) => {
    keep(draft(), unsaved);
    discard.hidden = !unsaved;
  };
  const reopen = () => {
    setDraft(null);
    go("predict", place);
  };
  const discard = Object.assign(button("Discard changes", errors, reopen, "small"), { hidden: !recall(draft(), null) });
  text.oninput = () => setDraft({ ...file, text: text.value });
  const use = ({ target }) => {
    if (!target.value) return;
    text.value = `constants = ${JSON.stringify(target.value)}\n${text.value.replace(TYPED_CONSTANTS, "")}`;
    text.oninput();
  };
  async function predict() {
    file = await call("save", { ...file, text: text.value });
    setDraft(null);
    place = { file: file.file };
    if (!signal.aborted) history.replaceState(null, "", address("predict", place));
    await result.show(work("predict", { file: file.file }, result.progress, "Predicting"));
  }
  const source =
    constants.length > 0
      ? labelled("Take the constants from", select({ onchange: use }, [["", "the text below"], ...constants]))
      : muted(
          "The constants below are an example. To use your own, type them, or press “Save the constants” on a fit.",
        );
  const help = link("What the keys mean", "help", { page: "predictions" });
  const input = card(
    "",
    source,
    text,
    row(button("Save and predict", errors, predict, "primary"), discard, help),
    errors,
  );
  fill(node, title("Predict a life"), element("div", "halves", input, result.node));
  clickOnce(node);
}
