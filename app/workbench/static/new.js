// The choice of what to set up.
import { element, fill } from "./common.js";
import { link } from "./places.js";
import { capital, card, muted, title } from "./widgets.js";

const GIVES = {
  lcf: "Low-cycle fatigue, for a strain-life curve",
  sn: "High-cycle fatigue, for an S-N curve",
  growth: "da/dN against ΔK, for Paris's law",
  threshold: "Falling ΔK, down to the threshold",
  tensile: "Modulus, proof stress and strength",
};

const tile = (kind, name, gives) =>
  link([element("strong", "", capital(name)), element("span", "muted", gives)], "setup", { new: kind }, "tile");

export function newScreen(node, { about }) {
  fill(
    node,
    title("New test"),
    card(
      "One specimen",
      element(
        "div",
        "tiles",
        Object.entries(about.tests).map(([kind, name]) => tile(kind, name, GIVES[kind])),
      ),
    ),
    card(
      "One specimen, in steps",
      element(
        "div",
        "tiles",
        Object.entries(about.procedures).map(([kind, gives]) => tile(kind, kind.replace("-", " "), gives)),
      ),
    ),
    card("A series", muted("Set up the test of one specimen, and press “Make a campaign of it”.")),
    card(
      "A machine",
      element(
        "div",
        "tiles",
        tile("rig", "Rig", "A frame's controller, channels and limits. Needed once, before its first real test"),
      ),
    ),
  );
}
