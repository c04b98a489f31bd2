// Fingers on the open score.

import { byId } from "../dom.js";
import { STAFF_SPACE } from "../lines/line.js";
import { guarded } from "../notice.js";
import { drawnBarAt } from "./anchors.js";
import { Contact, distance } from "./palms.js";

// A tap this near either side turns the page. It is a share of the width, or at least so wide.
const ZONE = { share: 0.2, leastPixels: 90 };
const NARROW_ZONE = { share: 0.085, leastPixels: 0 };
const HOLD_MS = 500;
const SWIPE_PIXELS = 60;
const PINCH = 1.25; // for each step of zoom
const REACH = 5 * STAFF_SPACE; // a tap this far outside a bar's staves still means that bar

/**
 * @typedef {object} Actions
 * @property {() => boolean} ignoresTouch
 * @property {() => boolean} isFaded the controls are, because the musician is playing
 * @property {() => boolean} isReviewing so that taps are for bars more than for turning
 * @property {() => void} wake show the controls
 * @property {(steps: number) => unknown} zoom
 * @property {(bar: number, event: PointerEvent) => unknown} tapBar
 */

/**
 * @param {import("./stand.js").Stand} stand
 * @param {Actions} actions
 */
export function watchTouches(stand, actions) {
  const score = byId("score", HTMLElement);
  /** @type {Map<number, Contact>} */
  const contacts = new Map();
  let wasFaded = false;

  /** @param {PointerEvent} event */
  const barUnder = (event) => {
    const spot = stand.sheet.spotAt(event);
    if (!spot?.box.line.bars.length) return null;
    const bar = drawnBarAt(spot.box.line, spot.x);
    const outside = Math.max(
      (bar.staves[0] ?? 0) - spot.y,
      spot.y - bar.bottom,
      spot.x - bar.right,
    );
    return outside < REACH && bar.right > bar.left ? bar.bar : null;
  };

  /**
   * Holding reaches the bars under the turning zones. In mid-piece, no touch moves the place.
   * @param {Contact} contact
   */
  const tap = ({ from, to, heldMs }) => {
    const { share, leastPixels } = actions.isReviewing() ? NARROW_ZONE : ZONE;
    const middle = score.clientWidth / 2;
    const zone = Math.max(share * score.clientWidth, leastPixels);
    const bar = wasFaded ? null : barUnder(to);
    if (Math.abs(to.clientX - middle) > middle - zone && !(bar && heldMs >= HOLD_MS))
      return stand.turn(Math.sign(to.clientX - middle), from.timeStamp);
    actions.wake();
    return bar && actions.tapBar(bar, to);
  };

  score.addEventListener("pointerdown", (event) => {
    if (actions.ignoresTouch() || event.button) return;
    const contact = new Contact(event);
    const isPenDown = [...contacts.values()].some(({ from }) => from.pointerType === "pen");
    if (contact.isTouch && isPenDown) return;
    if (event.isPrimary) contacts.clear();
    contacts.set(event.pointerId, contact);
    wasFaded = actions.isFaded();
  });
  score.addEventListener("pointermove", (event) => contacts.get(event.pointerId)?.follow(event));
  // A hold must not become the browser's own long press.
  score.addEventListener("contextmenu", (event) => contacts.size && event.preventDefault());
  score.addEventListener(
    "pointerup",
    guarded((event) => {
      const lifted = contacts.get(event.pointerId);
      lifted?.follow(event);
      if (!lifted || lifted.isPalmAt()) return;
      const other = [...contacts.values()].find(
        (contact) => contact !== lifted && !contact.isPalmAt(event.timeStamp),
      );
      contacts.clear();
      if (other) {
        const spread = distance(lifted.to, other.to) / distance(lifted.from, other.from);
        return actions.zoom(Math.trunc(Math.log(spread) / Math.log(PINCH)));
      }
      const { from } = lifted;
      const [dx, dy] = [event.clientX - from.clientX, event.clientY - from.clientY];
      if (!lifted.hasMoved) return tap(lifted);
      if (Math.abs(dx) > Math.max(SWIPE_PIXELS, 1.5 * Math.abs(dy)))
        return stand.turn(-Math.sign(dx), from.timeStamp);
    }),
  );
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"]))
    addEventListener(type, (event) => contacts.delete(event.pointerId));
}
