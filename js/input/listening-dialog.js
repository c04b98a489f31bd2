// The Listening dialog: the input, its pitch, the parts played, and the method.

import { byId, make, onTap } from "../dom.js";
import { guarded } from "../notice.js";
import { prefer, preferences } from "../storage/preferences.js";

export class ListeningDialog {
  #stand;
  #listener;
  #dialog = byId("settings", HTMLDialogElement);
  #parts = byId("parts", HTMLElement);

  /**
   * @param {import("../stand/stand.js").Stand} stand
   * @param {import("./listener.js").Listener} listener
   */
  constructor(stand, listener) {
    this.#stand = stand;
    this.#listener = listener;
    onTap("forget-calibration", () => this.change({ calibration: null }));
    this.#dialog.onchange = guarded(async ({ target }) => {
      if (target instanceof HTMLSelectElement) {
        return this.change({
          [target.id]: target.id === "a4" ? Number(target.value) : target.value,
        });
      }
      const parts = this.#boxes.flatMap((box, index) => (box.checked ? [index] : []));
      await Promise.all([stand.change({ parts }), this.change({})]);
    });
  }

  open() {
    const { piece, settings } = this.#stand;
    const rows = (piece?.parts ?? []).map((name, index) => {
      const checked = settings.parts?.includes(index) ?? true;
      return make("label", {}, make("input", { type: "checkbox", checked }), name);
    });
    this.#parts.replaceChildren(make("legend", {}, "Parts to listen for"), ...rows);
    this.#parts.hidden = rows.length < 2;
    this.#draw();
    // An older method, once chosen, must not be forgotten about.
    byId("advanced", HTMLDetailsElement).open = byId("method", HTMLSelectElement).selectedIndex > 0;
    this.#dialog.showModal();
  }

  close() {
    this.#dialog.close();
  }

  /** @param {Partial<import("../storage/preferences.js").Preferences>} changes */
  async change(changes) {
    this.#listener.stop();
    try {
      prefer(changes);
    } finally {
      this.#draw();
      await this.#stand.configure()?.catch((problem) => {
        this.close(); // it would cover the notice
        throw problem;
      });
    }
  }

  get #boxes() {
    return [...this.#parts.querySelectorAll("input")];
  }

  #draw() {
    const { input, a4, method, calibration } = preferences();
    for (const [id, value] of Object.entries({ input, a4, method })) {
      byId(id, HTMLSelectElement).value = String(value);
    }
    const ticked = this.#boxes.filter((box) => box.checked);
    for (const box of this.#boxes) box.disabled = box.checked && ticked.length === 1;
    byId("forget-calibration", HTMLElement).hidden = !calibration;
    byId("calibrated", HTMLElement).textContent = calibration ? "Calibrated" : "Not calibrated";
  }
}
