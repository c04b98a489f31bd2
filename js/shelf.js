// The list of scores: those that come with Turnleaf, and those added during this visit.

import { byId, make } from "./dom.js";
import { guarded, Problem } from "./notice.js";

const MAX_BYTES = 50_000_000;

/**
 * @typedef {object} Piece A score as Python has read it.
 * @property {string} title
 * @property {string} composer
 * @property {string} musicxml with ids on its bars and notes
 * @property {number} barCount
 * @property {string[]} parts
 */

export class Shelf {
  #list = byId("pieces", HTMLElement);
  #python;
  #open;

  /**
   * @param {import("./python.js").Python} python
   * @param {(piece: Piece) => Promise<void>} open
   */
  constructor(python, open) {
    this.#python = python;
    this.#open = open;
  }

  async listBundled() {
    /** @type {{name: string, title: string, composer: string}[]} */
    const entries = await fetchJson("scores/index.json");
    for (const entry of entries) this.#list.append(this.#card(entry, () => bundled(entry.name)));
  }

  /**
   * A score added alone opens at once. A bad file does not hold up the others.
   * @param {File[]} files
   */
  async add(files) {
    const refusals = [];
    for (const file of files) {
      let piece;
      try {
        piece = await this.#read(file);
      } catch (error) {
        if (!(error instanceof Problem) || this.#python.state === "failed") throw error;
        refusals.push(`${file.name}: ${error.message}`);
        continue;
      }
      const added = piece;
      this.#list.prepend(this.#card(added, async () => added));
      if (files.length === 1) await this.#open(added);
    }
    if (refusals.length) throw new Problem(refusals.join(" "));
  }

  /**
   * @param {File} file
   * @returns {Promise<Piece>}
   */
  async #read(file) {
    // One byte over the limit is enough for Python to refuse it.
    const bytes = new Uint8Array(await file.slice(0, MAX_BYTES + 1).arrayBuffer());
    const { value: piece } = await this.#python.call("read", {}, { bytes });
    return { ...piece, title: piece.title || file.name.replace(/\.[^.]*$/, "") };
  }

  /**
   * @param {{title: string, composer: string}} heading
   * @param {() => Promise<Piece>} load
   */
  #card({ title, composer }, load) {
    const onclick = guarded(async () => this.#open(await load()));
    const lines = [make("strong", {}, title), make("span", { className: "hint" }, composer)];
    return make("li", {}, make("button", { type: "button", onclick }, ...lines));
  }
}

/**
 * Bundled scores were read when the site was built, so they can be shown before Python is up.
 * @param {string} name
 * @returns {Promise<Piece>}
 */
export function bundled(name) {
  return fetchJson(`scores/${name}.json`);
}

/** @param {string} path */
async function fetchJson(path) {
  try {
    return await (await fetch(path)).json();
  } catch (cause) {
    throw new Problem("The scores could not be fetched: check your connection and try again.", {
      cause,
    });
  }
}
