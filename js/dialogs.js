// Dialogs that serve for many things: ask for some text, choose from a list, and choose files.

import { byId, make } from "./dom.js";
import { guarded } from "./notice.js";

const MOST_SHOWN = 200;
export const CAMERA = { accept: "image/*", capture: "environment" };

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
 * One of the pieces in a file, or all of them. Nothing is asked if it has only one.
 * @param {string} title the file's
 * @param {string[]} names
 * @returns {Promise<number[]>} from 1
 */
export async function chooseSome(title, names) {
  if (names.length < 2) return [1];
  /** @type {number[]} */
  let chosen = [];
  const entry = (/** @type {string} */ label, /** @type {number[]} */ numbers) => ({
    label,
    action: () => {
      chosen = numbers;
    },
  });
  const each = names.map((name, index) => entry(name || `Piece ${index + 1}`, [index + 1]));
  const every = entry(
    `Add all ${names.length}`,
    names.map((_, index) => index + 1),
  );
  await choose(`Choose from ${title}`, [every, ...each]);
  return chosen;
}

/**
 * Call this during a tap.
 * @param {{accept?: string, capture?: string, multiple?: boolean}} [kind]
 * @returns {Promise<File[]>} none if it is cancelled
 */
export function chooseFiles({ capture, ...kind } = {}) {
  return new Promise((resolve) => {
    const input = make("input", { type: "file", ...kind });
    if (capture) input.setAttribute("capture", capture);
    input.onchange = input.oncancel = () => resolve([...(input.files ?? [])]);
    input.click();
  });
}

/**
 * Shows a dialog that is in the page only while it is open.
 * @param {string} title
 * @param {string} className
 * @param {Node[]} parts of its form
 * @returns {{dialog: HTMLDialogElement, answer: Promise<string>}} the answer
 * is the value of the button that ended it
 */
export function showForm(title, className, ...parts) {
  const form = make("form", { method: "dialog" }, make("h2", {}, title), ...parts);
  const dialog = make("dialog", { className, ariaLabel: title }, form);
  document.body.append(dialog);
  return { dialog, answer: show(dialog).finally(() => dialog.remove()) };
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
