// Fingers, pedals and keys on the open score.

import { byId } from "../dom.js";
import { STAFF_SPACE } from "../engraving/svg-lines.js";
import { guarded } from "../notice.js";
import { drawnBarAt } from "./anchors.js";

const EDGE = 0.085; // of the screen's width: a tap there turns the page
const TAP_PIXELS = 14;
const SWIPE_PIXELS = 60;
const PINCH = 1.25; // for each step of zoom
const REACH = 5 * STAFF_SPACE; // a tap this far outside a bar's staves still means that bar

/** Page-turning pedals are keyboards. @type {Record<string, number>} */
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
 * @typedef {object} Actions
 * @property {() => boolean} ignoresTouch
 * @property {() => void} wake show the controls
 * @property {(steps: number) => unknown} zoom
 * @property {(bar: number) => unknown} tapBar
 * @property {Record<string, () => unknown>} shortcuts
 */

/**
 * @param {import("./stand.js").Stand} stand
 * @param {Actions} actions
 */
export function watchTouches(stand, actions) {
  const score = byId("score", HTMLElement);
  /** @type {Map<number, {from: PointerEvent, to: PointerEvent}>} */
  const fingers = new Map();

  /** @param {PointerEvent} event */
  const tap = (event) => {
    const across = event.clientX / score.clientWidth;
    if (Math.abs(across - 0.5) > 0.5 - EDGE) return stand.turn(Math.sign(across - 0.5));
    actions.wake();
    const spot = stand.sheet.spotAt(event);
    if (!spot) return;
    const bar = drawnBarAt(spot.box.line, spot.x);
    const outside = Math.max(
      (bar.staves[0] ?? 0) - spot.y,
      spot.y - bar.bottom,
      spot.x - bar.right,
    );
    if (outside < REACH) return actions.tapBar(bar.bar);
  };

  score.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) fingers.clear();
    if (!actions.ignoresTouch() && !event.button)
      fingers.set(event.pointerId, { from: event, to: event });
  });
  score.addEventListener("pointermove", (event) => {
    const finger = fingers.get(event.pointerId);
    if (finger) finger.to = event;
  });
  score.addEventListener("pointercancel", () => fingers.clear());
  score.addEventListener(
    "pointerup",
    guarded((event) => {
      const [first, second] = fingers.values();
      if (!first || !fingers.has(event.pointerId)) return;
      fingers.clear();
      if (second) {
        const spread = distance(first.to, second.to) / distance(first.from, second.from);
        return actions.zoom(Math.trunc(Math.log(spread) / Math.log(PINCH)));
      }
      const [dx, dy] = [event.clientX - first.from.clientX, event.clientY - first.from.clientY];
      if (distance(event, first.from) < TAP_PIXELS) return tap(event);
      if (Math.abs(dx) > Math.max(SWIPE_PIXELS, 1.5 * Math.abs(dy)))
        return stand.turn(-Math.sign(dx));
    }),
  );
}

/**
 * @param {import("./stand.js").Stand} stand
 * @param {Actions} actions
 */
export function watchKeys(stand, actions) {
  // A button keeps the focus after a tap. A pedal's Space or Enter must not press it again.
  let focusWasTapped = false;
  addEventListener("pointerdown", () => (focusWasTapped = true), true);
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
      const action = direction ? () => stand.turn(direction) : actions.shortcuts[event.key];
      if (!direction) actions.wake();
      if (!action) return;
      event.preventDefault();
      if (!event.repeat) return action();
    }),
  );
}

/**
 * @param {PointerEvent} a
 * @param {PointerEvent} b
 */
function distance(a, b) {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}
