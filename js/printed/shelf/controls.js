// What the dialogs for printed scores are made of.

import { make } from "../../dom.js";
import { guarded } from "../../notice.js";

/**
 * @param {string} label
 * @param {() => unknown} action
 */
export function button(label, action) {
  return make("button", { type: "button", onclick: guarded(action) }, label);
}

/** @param {HTMLElement[]} buttons at the foot of a dialog */
export function row(...buttons) {
  return make("div", { className: "row foot" }, ...buttons);
}

/**
 * @param {string} label
 * @param {string} value
 */
export function textField(label, value) {
  const naming = { ariaLabel: label, placeholder: label };
  return make("input", { type: "text", value, maxLength: 300, autocomplete: "off", ...naming });
}
