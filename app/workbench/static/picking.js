// The specimens and files that are ticked in the folder.
import { element } from "./common.js";
import { keep, recall } from "./places.js";

// The rows of a typed table share their file, so each is known by its id as well.
export const tokenOf = (row) => (row.line ? `${row.file}\n${row.id}` : row.file);

// All the files of what is picked, with each specimen's copies, and the typed tables of which only some rows are.
export function pickedFiles(rows) {
  const tokens = recall("picked", []);
  const byToken = new Map(rows.map((row) => [tokenOf(row), row]));
  const files = [...new Set(tokens.flatMap((token) => byToken.get(token)?.files ?? token.split("\n")[0]))];
  const isLeft = (row) => row.line && !tokens.includes(row.file) && !tokens.includes(tokenOf(row)) && !row.left_out;
  return { files, inPart: files.filter((file) => rows.some((row) => row.file === file && isLeft(row))) };
}

export function startPicking(root, onChange) {
  const picked = new Set(recall("picked", []));

  function set(files, on) {
    for (const file of files) picked[on ? "add" : "delete"](file);
    for (const box of root.querySelectorAll("input[data-file]")) box.checked = picked.has(box.dataset.file);
    keep("picked", [...picked]);
    onChange([...picked]);
  }

  const checkbox = (files, label, more) => {
    const checked = files.length > 0 && files.every((file) => picked.has(file));
    const onchange = (event) => set(files, event.target.checked);
    return element("input", {
      type: "checkbox",
      name: label,
      "aria-label": `Pick ${label}`,
      checked,
      onchange,
      ...more,
    });
  };
  return {
    box: (file, label = file) => checkbox([file], label, { "data-file": file }),
    allBox: (files, label) => checkbox(files, label),
    // What can no longer be seen must not be fitted unawares.
    only: (files) =>
      set(
        [...picked].filter((file) => !files.includes(file)),
        false,
      ),
  };
}
