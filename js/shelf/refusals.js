// The files that could not be added, out of several: a bad one does not hold up the others.

import { Problem } from "../notice.js";

const MOST_SAID = 3;

export class Refusals {
  /** @type {string[]} */
  #each = [];

  /**
   * @template T
   * @param {{name: string}} file
   * @param {() => Promise<T>} work
   * @param {() => boolean} [isGeneral] whether the fault was not this file's
   * @returns {Promise<T | null>}
   */
  attempt({ name }, work, isGeneral) {
    return work().catch((error) => {
      if (!(error instanceof Problem) || isGeneral?.()) throw error;
      this.#each.push(`${name}: ${error.message}`);
      return null;
    });
  }

  /** Empty if there were none. */
  get sentences() {
    const more = this.#each.length - MOST_SAID;
    return (
      this.#each.slice(0, MOST_SAID).join(" ") + (more > 0 ? ` ${more} more were refused.` : "")
    );
  }
}
