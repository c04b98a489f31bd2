// The Settings dialog.

import { byId } from "./dom.js";

export class Settings {
  onChange = () => {};

  #dialog = byId("settings", HTMLDialogElement);
  #method = byId("method", HTMLSelectElement);

  constructor() {
    byId("open-settings", HTMLElement).onclick = () => this.#dialog.showModal();
    this.#dialog.onchange = () => this.onChange();
  }

  /** As Python's `Settings` takes them. */
  get values() {
    return { method: this.#method.value };
  }
}
