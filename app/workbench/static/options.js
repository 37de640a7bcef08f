// Forms for the options of the commands.
import { buildForm } from "./form.js";

// The fields with these keys, in this order.
export function optionFields(about, keys) {
  const all = about.options.flatMap((group) => group.fields);
  return keys.map((key) => all.find((field) => field.key === key));
}

// `onChange` is told once a value is complete, and not at each key that is pressed.
// The node's `showProblem` puts a refusal at the field that it is about, and says whether there is one.
export function optionForm(fields, values, onChange, settings = []) {
  const tests = settings.filter((each) => each.kind === "test").map((each) => each.file);
  const form = buildForm(fields, values, () => {}, tests);
  form.node.addEventListener("change", onChange);
  form.node.firstChild.classList.remove("card");
  form.node.showProblem = (error) => {
    const isOurs = fields.some(({ key }) => key === error?.option);
    const [shown] = form.showProblems(isOurs ? [[error.option, error.message.replace(/^[\w ]+: /, "")]] : []);
    shown?.control?.scrollIntoView({ block: "nearest" });
    return isOurs;
  };
  return form.node;
}
