// A long list, a page at a time.
import { count, element } from "./common.js";

export const PAGE_ROWS = 100;

// `show` draws the rows from one index up to another. `draw` is given the length of the list, and keeps the page.
export function pager(show, labels = ["First", "Previous", "Next", "Last"]) {
  let [page, length] = [0, 0];
  const lastPage = () => Math.max(Math.ceil(length / PAGE_ROWS) - 1, 0);
  const targets = [() => 0, () => Math.max(page - 1, 0), () => Math.min(page + 1, lastPage()), lastPage];
  const buttons = labels.map((label, index) => {
    const onclick = () => {
      page = targets[index]();
      draw(length);
    };
    return element("button", { type: "button", onclick }, label);
  });
  const place = element("span", "muted");
  const node = element("div", { className: "controls pager", hidden: true }, buttons, place);
  function draw(given) {
    length = given;
    page = Math.min(page, lastPage());
    const [from, to] = [page * PAGE_ROWS, Math.min((page + 1) * PAGE_ROWS, length)];
    node.hidden = length <= PAGE_ROWS;
    place.textContent = `${count(from + 1)} to ${count(to)} of ${count(length)}`;
    buttons.forEach((button, index) => {
      button.disabled = targets[index]() === page;
    });
    show(from, to);
  }
  return { node, draw };
}
