// What checking and teaching are made of.

import { icon, make } from "../../dom.js";
import { guarded } from "../../notice.js";

/**
 * @param {string} name of the icon
 * @param {string} label
 * @param {(event: MouseEvent) => unknown} action
 */
export function iconButton(name, label, action) {
  const properties = { className: "quiet", ariaLabel: label, onclick: guarded(action) };
  return make("button", { type: "button", ...properties }, icon(name));
}

/**
 * It is in the page only while it is open.
 * @param {HTMLElement} body with the heading #mending-title
 * @param {string} className
 * @param {() => void} [onClose]
 */
export function showDialog(body, className, onClose) {
  const dialog = make("dialog", { className }, body);
  dialog.setAttribute("aria-labelledby", "mending-title");
  dialog.setAttribute("closedby", "any");
  dialog.onclose = () => {
    dialog.remove();
    onClose?.();
  };
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Resolves once the styles apply. They are no part of a first visit. */
export function loadStyles() {
  const href = new URL("mending.css", import.meta.url).href;
  const link = document.head.appendChild(make("link", { rel: "stylesheet", href }));
  return new Promise((resolve) => (link.onload = link.onerror = resolve));
}
