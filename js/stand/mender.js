// The stand's way in to js/printed/mending, which is loaded once a printed score is showing.

import { guarded } from "../notice.js";

export class Mender {
  /** For the open score. @type {import("../printed/mending/mending.js").Mending | null} */
  mending = null;

  #python;
  #stand;
  #inputs;
  #loading = Promise.resolve();

  /**
   * @param {import("../python.js").Python} python
   * @param {import("./stand.js").Stand} stand
   * @param {import("../input/inputs.js").Inputs} inputs
   */
  constructor(python, stand, inputs) {
    this.#python = python;
    this.#stand = stand;
    this.#inputs = inputs;
  }

  /** @param {Promise<unknown>} drawing of the first screen, which comes first */
  open(drawing) {
    const { score, print } = this.#stand;
    if (!score || !print) return;
    this.#loading = guarded(async () => {
      await Promise.allSettled([drawing]);
      const { Mending } = await import("../printed/mending/mending.js");
      if (this.#stand.print !== print) return;
      this.mending = new Mending(this.#python, this.#stand, this.#inputs, score, print);
    })();
  }

  close() {
    const { mending } = this;
    this.mending = null;
    mending?.close();
  }

  /** @returns {Promise<import("../dialogs.js").Entry[]>} */
  async menuEntries() {
    await this.#loading;
    return this.mending?.menuEntries ?? [];
  }
}
