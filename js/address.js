// Which score is open is kept in the page's address, so a reload and Android's Back both work.
//
// On Android a swipe from the edge is Back, so on stage Back is held off, in two ways:
// - A CloseWatcher is given Android's Back before the history is, and nothing moves.
// - Any other Back lands on a spare entry for the same score, and is undone by going forward.
//   Pushing the entry again would not do: Chromium's Back skips all of a page's entries once it
//   has added one without a fresh touch, so the next Back would leave Turnleaf altogether.

import * as library from "./storage/library.js";

const HELD_DEPTH = 4; // room for several Backs before a busy page has undone the first

/** @typedef {{score: string, setlist?: string, at?: number}} Address */

/** How many entries above the library's the open score is: 0 if it was not reached from there. */
let depth = entryDepth();
/** The open score's address, while Back is held off. @type {string | null} */
let held = null;
/** @type {{destroy: () => void, onclose: () => void} | null} */
let watcher = null;
let onRefused = () => {};

/** @returns {Address | null} null for the library */
export function currentAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [score, setlist] = [fields.get("score"), fields.get("setlist")];
  if (!score) return null;
  return setlist ? { score, setlist, at: Number(fields.get("at")) } : { score };
}

/** @param {Address} address */
export function setAddress(address) {
  const fields = new URLSearchParams(
    Object.entries(address).map(([name, value]) => [name, String(value)]),
  );
  if (held) held = `#${fields}`;
  if (depth !== entryDepth()) return; // a Back is being undone, and the address is set after that
  if (currentAddress()) history.replaceState(history.state, "", `#${fields}`);
  else history.pushState(++depth, "", `#${fields}`);
}

/** Goes to the library, even if Back is held off. Either way, a popstate event follows. */
export function leaveAddress() {
  holdBack(false);
  if (entryDepth()) return history.go(-entryDepth());
  history.replaceState(null, "", location.pathname);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** @param {{follow: () => unknown, refused: () => void}} listeners */
export function watchAddress({ follow, refused }) {
  onRefused = refused;
  addEventListener("popstate", () => {
    const [from, to] = [depth, entryDepth()];
    const isTyped = !to && currentAddress();
    if (held && !isTyped) {
      if (to === from) return history.replaceState(depth, "", held);
      history.go(from - to);
      return refused();
    }
    holdBack(false);
    depth = to;
    if (!from || !to) follow();
    else if (to < from) history.go(-to); // the spare entries are no steps of their own
  });
}

/**
 * Begin this soon after a touch, which lets a page add entries that Back respects.
 * @param {boolean} holds
 */
export function holdBack(holds) {
  if (holds === Boolean(held)) return;
  held = holds ? location.hash : null;
  if (held && !depth) history.replaceState(null, "", location.pathname);
  while (held && depth < HELD_DEPTH) history.pushState(++depth, "", held);
  watchForBack();
}

/** A watcher serves once. The next is made after the browser has finished with the last. */
function watchForBack() {
  watcher?.destroy();
  const { CloseWatcher } = /** @type {any} */ (globalThis);
  watcher = held && CloseWatcher ? new CloseWatcher() : null;
  if (!watcher) return;
  watcher.onclose = () => {
    setTimeout(watchForBack);
    onRefused();
  };
}

/** Earlier releases marked a score's entry with words. */
function entryDepth() {
  return typeof history.state === "number" ? history.state : Number(Boolean(history.state));
}

/**
 * The scores before and after this one in its setlist.
 * @param {Address} address
 * @returns {Promise<Map<number, Address>>} by direction
 */
export async function neighbours({ setlist, at = 0 }) {
  const found = new Map();
  const ids = (setlist && (await library.get("setlists", setlist))?.scores) || [];
  for (const direction of [-1, 1]) {
    for (let index = at + direction; ids[index] && !found.has(direction); index += direction) {
      const score = await library.get("scores", ids[index] ?? "");
      if (score && !score.deleted) found.set(direction, { score: score.id, setlist, at: index });
    }
  }
  return found;
}
