// One sentence for the musician, mostly when something has gone wrong.

import { byId } from "./dom.js";

/** An error whose message is written for the musician, and says what to do. */
export class Problem extends Error {}

const notice = byId("notice", HTMLElement);
const text = byId("notice-text", HTMLElement);
byId("dismiss", HTMLElement).onclick = clearNotice;

/** @param {string} sentence */
export function inform(sentence) {
  notice.hidden = false;
  text.textContent = sentence;
}

/** @param {unknown} error */
export function report(error) {
  if (error instanceof Problem) return inform(error.message);
  console.error(error);
  inform("Something went wrong: reload the page and try again.");
}

export function clearNotice() {
  notice.hidden = true;
  text.textContent = "";
}

/**
 * An event handler that shows whatever goes wrong in `action`.
 * @template {unknown[]} Arguments
 * @param {(...args: Arguments) => unknown} action
 * @returns {(...args: Arguments) => Promise<void>}
 */
export function guarded(action) {
  return async (...args) => {
    try {
      await action(...args);
    } catch (error) {
      report(error);
    }
  };
}
