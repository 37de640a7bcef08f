// Talking to the workbench's server.
import { element, fill, request, secret } from "./common.js";

const PATIENCE = 120_000;
// Work that is over sooner shows no bar, which would only flicker.
const QUIET_MILLISECONDS = 300;

export async function call(path, body, query) {
  try {
    return await request(`/api/${path}?${new URLSearchParams(query)}`, body, PATIENCE);
  } catch (error) {
    throw error.refused ? error : new Error("The workbench does not answer. Open it again; running tests go on.");
  }
}

export const cancelled = () => Object.assign(new Error("Cancelled."), { cancelled: true });

// Shows progress in `slot` until `end` is called.
export function progressIn(slot, title, cancel) {
  const bar = element("progress", { "aria-label": title });
  const words = element("span", "", `${title}…`);
  const node = element("div", "working", words, bar, element("button", { type: "button", onclick: cancel }, "Cancel"));
  const timer = setTimeout(() => slot.append(node), QUIET_MILLISECONDS);
  fill(slot);
  return {
    show(done, total, doing) {
      words.textContent = doing ? `${title}: ${doing}` : `${title}…`;
      if (total > 1) Object.assign(bar, { max: total, value: done });
      else bar.removeAttribute("value");
    },
    end() {
      clearTimeout(timer);
      node.remove();
    },
  };
}

// Starts long work on the server, and gives its result.
export async function work(path, body, slot, title) {
  let task = await call(path, body);
  const id = task.id;
  const progress = progressIn(slot, title, () => call("task", {}, { id }));
  try {
    while (task.state === "working") {
      task = await call("task", undefined, { id });
      progress.show(
        task.done,
        task.total,
        task.total > 1 ? `${task.done + 1} of ${task.total}, ${task.doing}` : task.doing,
      );
    }
  } finally {
    progress.end();
  }
  if (task.state === "done") return task.result;
  throw task.state === "cancelled" ? cancelled() : Object.assign(new Error(task.error), { option: task.option });
}

export async function download(file) {
  const reply = await fetch(`/api/download?${new URLSearchParams({ file })}`, {
    headers: { "X-Beachmark-Key": secret() },
  });
  if (!reply.ok) throw new Error((await reply.json()).error);
  const href = URL.createObjectURL(await reply.blob());
  element("a", { href, download: file.split("/").slice(1).join("-") }).click();
  setTimeout(() => URL.revokeObjectURL(href), PATIENCE);
}
