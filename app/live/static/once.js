// A double click on a button does its job once, although another button may lie under the pointer by its second click.
function dropRepeats(event) {
  if (event.detail < 2) return document.removeEventListener("click", dropRepeats, true);
  event.stopPropagation();
  event.preventDefault();
}

// For all the buttons in `node`.
export function clickOnce(node) {
  node.addEventListener("click", ({ target }) => {
    if (target.closest("button")) document.addEventListener("click", dropRepeats, true);
  });
}
