// The Settings dialog, and what is stored of it. docs/storage.md gives the format.

import { byId, make } from "./dom.js";
import { guarded, Problem } from "./notice.js";

const KEY = "turnleaf.settings";
const VERSION = 1;

export class Settings {
  /** Rejects if Python refuses the new values. @type {() => Promise<unknown>} */
  onChange = async () => {};

  #dialog = byId("settings", HTMLDialogElement);
  #input = byId("input", HTMLSelectElement);
  #method = byId("method", HTMLSelectElement);
  #a4 = byId("a4", HTMLSelectElement);
  #parts = byId("parts", HTMLElement);
  /** @type {object | null} */
  #calibration = null;

  constructor() {
    this.#load();
    byId("open-settings", HTMLElement).onclick = () => this.#dialog.showModal();
    byId("forget-calibration", HTMLElement).onclick = guarded(() => this.setCalibration(null));
    this.#dialog.onchange = guarded(() => this.#change());
  }

  get usesMidi() {
    return this.#input.value === "midi";
  }

  /** As Python's `Session` takes them. */
  get values() {
    const parts = this.#partBoxes().flatMap((box, index) => (box.checked ? [index] : []));
    return {
      method: this.#method.value,
      a4: Number(this.#a4.value),
      calibration: this.#calibration,
      parts,
    };
  }

  /** @param {string[]} names of the open score's parts */
  offerParts(names) {
    const boxes = names.map((name) =>
      make("label", {}, make("input", { type: "checkbox", checked: true }), name),
    );
    this.#parts.replaceChildren(make("legend", {}, "Parts being played"), ...boxes);
    this.#parts.hidden = names.length < 2;
  }

  /** @param {object | null} calibration */
  async setCalibration(calibration) {
    this.#calibration = calibration;
    await this.#change();
  }

  close() {
    this.#dialog.close();
  }

  #partBoxes() {
    return [...this.#parts.querySelectorAll("input")];
  }

  async #change() {
    this.#draw();
    try {
      await this.onChange();
      this.#store();
    } catch (error) {
      this.close(); // it would cover the notice
      throw error;
    }
  }

  #draw() {
    const ticked = this.#partBoxes().filter((box) => box.checked);
    for (const box of this.#partBoxes()) box.disabled = box.checked && ticked.length === 1;
    byId("forget-calibration", HTMLElement).hidden = !this.#calibration;
    byId("calibrated", HTMLElement).textContent = this.#calibration
      ? "Calibrated"
      : "Not calibrated";
  }

  #load() {
    let stored = null;
    try {
      stored = JSON.parse(localStorage.getItem(KEY) ?? "null");
    } catch (error) {
      console.warn(error); // storage is blocked or damaged: the defaults will do
    }
    if (stored?.version === VERSION) {
      const selects = { input: this.#input, method: this.#method, a4: this.#a4 };
      for (const [name, select] of Object.entries(selects)) {
        select.value = String(stored[name]);
        if (select.selectedIndex < 0) select.selectedIndex = 0;
      }
      this.#calibration = stored.calibration ?? null;
    }
    this.#draw();
  }

  #store() {
    const { method, a4, calibration } = this.values;
    try {
      localStorage.setItem(
        KEY,
        JSON.stringify({ version: VERSION, input: this.#input.value, method, a4, calibration }),
      );
    } catch (cause) {
      const sentence =
        "These settings will last only until you leave: allow this site to store data to keep them.";
      throw new Problem(sentence, { cause });
    }
  }
}
