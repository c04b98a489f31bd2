// Pedals and keys on the open score. Page-turning pedals are keyboards.

import { guarded } from "../notice.js";

// A switch bounces as it closes, and again as it opens. No foot is this quick.
/** @type {Record<string, number>} */
const BOUNCE_MS = { keydown: 160, keyup: 50 };

/** @type {Record<string, number>} */
const TURN_KEYS = {
  ArrowRight: 1,
  ArrowDown: 1,
  PageDown: 1,
  " ": 1,
  Enter: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  PageUp: -1,
};

/**
 * @param {import("./stand.js").Stand} stand
 * @param {() => void} wake shows the controls
 * @param {Record<string, () => unknown>} shortcuts
 */
export function watchKeys(stand, wake, shortcuts) {
  // A button keeps the focus after a tap. A pedal's Space or Enter must not press it again.
  let focusWasTapped = false;
  addEventListener("pointerdown", () => (focusWasTapped = true), true);

  /** When each key will have settled. @type {Map<string, number>} */
  const settles = new Map();
  /**
   * By the events' own times, since drawing a page can hold up the next for longer than a bounce.
   * @param {KeyboardEvent} event
   */
  const bounces = ({ type, key, timeStamp }) => {
    const settled = settles.get(key) ?? 0;
    settles.set(key, Math.max(settled, timeStamp + (BOUNCE_MS[type] ?? 0)));
    return timeStamp < settled;
  };
  /** The keys that went down as pedals. @type {Set<string>} */
  const pedals = new Set();
  addEventListener("keyup", (event) => {
    bounces(event);
    // As Space comes up it clicks a button that is active, and a tap leaves one so for a moment.
    if (pedals.delete(event.key)) event.preventDefault();
  });

  addEventListener(
    "keydown",
    guarded((event) => {
      if (event.key === "Tab") focusWasTapped = false;
      if (!stand.piece || event.altKey || event.ctrlKey || event.metaKey) return;
      if (document.querySelector("dialog[open]")) return;
      const control =
        event.target instanceof Element && event.target.closest("button, input, select");
      const isPress =
        event.key === " " || event.key === "Enter" || control instanceof HTMLInputElement;
      if (control && isPress && !focusWasTapped) return;
      const direction = TURN_KEYS[event.key];
      const turn = () => bounces(event) || stand.turn(direction ?? 0, event.timeStamp);
      const action = direction ? turn : shortcuts[event.key];
      if (!direction) wake();
      if (!action) return;
      event.preventDefault();
      if (direction) pedals.add(event.key);
      if (!event.repeat) return action();
    }),
  );
}
