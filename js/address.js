// Which score is open is kept in the page's address, so a reload and Android's Back both work.

import * as library from "./storage/library.js";

/** @typedef {{score: string, setlist?: string, at?: number}} Address */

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
  if (currentAddress()) history.replaceState(history.state, "", `#${fields}`);
  else history.pushState("from the library", "", `#${fields}`);
}

/** Either way, a popstate event follows. */
export function leaveAddress() {
  if (history.state) return history.back();
  history.replaceState(null, "", location.pathname);
  dispatchEvent(new PopStateEvent("popstate"));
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
