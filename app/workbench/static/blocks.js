// What a command would print, and the report's plots.
import { element, fill } from "./common.js";
import { PAGE_ROWS, pager } from "./paging.js";
import { explained, table } from "./widgets.js";

const RAISED_OR_LOWERED = /\^(-?[\d.]*\d|[a-zα-ω]′?)|(?<=[A-Zσεμa])_(max|min|thr?|eff|res|p0\.2|[a-zγNS])\b/;

// Our own notation, such as N^-0.09 and Δε_p. Users' text never comes through here.
function typeset(text) {
  return text.split(RAISED_OR_LOWERED).map((part, index) => {
    const tag = [null, "sup", "sub"][index % 3];
    return part && tag ? element(tag, "", part.replace("-", "−")) : part;
  });
}

function pagedGrid({ header, rows }) {
  const page = element("div", "");
  const pages = pager((from, to) => fill(page, grid({ header, rows: rows.slice(from, to) })));
  pages.draw(rows.length);
  return element("div", "", pages.node, page);
}

function grid({ header, rows }) {
  const ours = header[0] === "constant";
  const node = table(
    header.map(typeset),
    rows.map(([first, ...rest]) => [ours ? typeset(first) : first, ...rest]),
  );
  node.classList.toggle("facts", header.length === 0);
  return node;
}

const DRAW = {
  heading: ({ text }) => element("h3", "", text),
  paragraph: ({ text, warning, code }) => element("p", warning ? "notice warn" : "", text, explained(code)),
  equation: ({ text }) => element("p", "equation", typeset(text)),
  grid: (block) => (block.rows.length > PAGE_ROWS ? pagedGrid(block) : grid(block)),
};

export const blocks = (list) => list.map((block) => DRAW[block.kind](block));

// The warnings among some blocks, and the rest. A screen puts the warnings at its top, where they are in sight.
export const warningsApart = (list) => [list.filter((block) => block.warning), list.filter((block) => !block.warning)];

// With `onPick`, each specimen's point is a button. Where they are many, the table below is the keyboard's way.
export function picture({ caption, image, spots }, onPick) {
  const drawn = element("div", "picture", element("img", { src: image, alt: caption }));
  // Buttons overlap where points are close, so the pointer means the nearest point and not the topmost button.
  const nearest = ({ clientX, clientY }) => {
    const { left, top, width, height } = drawn.getBoundingClientRect();
    const away = ({ x, y }) => Math.hypot(left + x * width - clientX, top + y * height - clientY);
    return spots.reduce((best, point) => (away(point) < away(best) ? point : best));
  };
  const spot = (point) => {
    const node = element("button", {
      className: "spot",
      "aria-label": `Point of ${point.specimen}`,
      tabIndex: spots.length > 30 ? -1 : 0,
      onclick: (event) => onPick(event.detail ? nearest(event) : point),
      onpointermove: (event) => node.setAttribute("title", nearest(event).specimen),
    });
    Object.assign(node.style, { left: `${100 * point.x}%`, top: `${100 * point.y}%` });
    return node;
  };
  if (onPick) drawn.append(...spots.map(spot));
  return element("section", "card", element("h2", "", caption), drawn);
}
