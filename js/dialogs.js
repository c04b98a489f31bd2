// Two dialogs that serve for many things: ask for some text, and choose from a list.

import { byId, make } from "./dom.js";
import { guarded } from "./notice.js";

const MOST_SHOWN = 200;

/**
 * @typedef {object} Entry
 * @property {string} label
 * @property {string} [detail]
 * @property {() => unknown} action
 */

/**
 * @param {string} title
 * @param {{label: string, value?: string, inputMode?: string, action?: string}} field
 * @returns {Promise<string | null>} null if it is cancelled
 */
export async function ask(title, { label, value = "", inputMode = "text", action = "Save" }) {
  const input = Object.assign(byId("ask-text", HTMLInputElement), { value, inputMode });
  byId("ask-title", HTMLElement).textContent = title;
  byId("ask-label", HTMLElement).textContent = label;
  byId("ask-done", HTMLElement).textContent = action;
  const answering = show(byId("ask", HTMLDialogElement));
  input.select();
  return (await answering) === "done" ? input.value.trim() : null;
}

/**
 * Carries out the entry that is chosen. A long list can be searched.
 * @param {string} title
 * @param {Entry[]} entries
 * @returns {Promise<boolean>} whether one was chosen
 */
export async function choose(title, entries) {
  const dialog = byId("choose", HTMLDialogElement);
  const search = Object.assign(byId("choose-search", HTMLInputElement), { value: "" });
  /** @type {Promise<void> | undefined} */
  let acting;
  const draw = () => {
    const found = entries.filter(({ label }) => matches(label, search.value));
    const items = found.slice(0, MOST_SHOWN).map(({ label, detail, action }) => {
      const onclick = () => {
        dialog.close();
        acting = guarded(action)(); // at once, since some things are allowed only during a tap
      };
      const lines = [label, ...(detail ? [make("span", { className: "hint" }, detail)] : [])];
      return make("li", {}, make("button", { type: "button", onclick }, ...lines));
    });
    if (found.length > MOST_SHOWN)
      items.push(make("li", { className: "hint" }, "Search to find the rest."));
    byId("choices", HTMLElement).replaceChildren(...items);
  };
  byId("choose-title", HTMLElement).textContent = title;
  Object.assign(search, { hidden: entries.length < 15, oninput: draw });
  draw();
  await show(dialog);
  await acting;
  return Boolean(acting);
}

/**
 * Whether the text has every word of the query, whatever their case and accents.
 * @param {string} text
 * @param {string} query
 */
export function matches(text, query) {
  const plain = (/** @type {string} */ words) =>
    words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  return plain(query)
    .split(/\s+/)
    .every((word) => plain(text).includes(word));
}

/**
 * @param {HTMLDialogElement} dialog
 * @returns {Promise<string>}
 */
function show(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    // The close of an earlier use may still be on its way.
    const closed = () =>
      dialog.open
        ? dialog.addEventListener("close", closed, { once: true })
        : resolve(dialog.returnValue);
    dialog.addEventListener("close", closed, { once: true });
  });
}

for (const dialog of document.querySelectorAll("dialog")) {
  dialog.querySelector("[data-cancel]")?.addEventListener("click", () => dialog.close());
  // Safari does not know `closedby`. A tap on the backdrop comes to the dialog itself.
  if (dialog.getAttribute("closedby") !== "any" || "closedBy" in HTMLDialogElement.prototype)
    continue;
  dialog.addEventListener("click", ({ target, clientX: x, clientY: y }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close();
  });
}
