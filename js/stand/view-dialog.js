// The View dialog: how the open score is shown and turned.

import { byId, onTap } from "../dom.js";
import { guarded } from "../notice.js";
import { prefer, preferences } from "../storage/preferences.js";
import { ZOOMS } from "./settings.js";
import { ShownParts } from "./shown-parts.js";

export class ViewDialog {
  #stand;
  #shown;
  #dialog = byId("view", HTMLDialogElement);
  #form = byId("view-form", HTMLFormElement);

  /**
   * @param {import("./stand.js").Stand} stand
   * @param {import("./editions.js").Editions} editions
   */
  constructor(stand, editions) {
    this.#stand = stand;
    this.#shown = new ShownParts(stand, editions);
    onTap("open-view", () => {
      this.#shown.list();
      this.#draw();
      this.#dialog.showModal();
    });
    onTap("smaller", () => this.zoom(-1));
    onTap("larger", () => this.zoom(1));
    onTap("pin", () => this.#togglePin());
    this.#form.onchange = guarded(async ({ target }) => {
      const { name, value, checked, type } = /** @type {HTMLInputElement} */ (target);
      if (name === "theme" || name === "cursor") return prefer({ [name]: value });
      if (name === "shown" || name === "shown-part") return this.#shown.change();
      await this.#change({ [name]: type === "checkbox" ? checked : value });
      if (name === "chords") await editions.update();
    });
  }

  /** @param {number} steps */
  zoom(steps) {
    const index = ZOOMS.indexOf(this.#stand.settings.zoom) + steps;
    return steps && this.#change({ zoom: ZOOMS[Math.min(Math.max(index, 0), ZOOMS.length - 1)] });
  }

  /** @param {Partial<import("../storage/library.js").ScoreSettings>} changes */
  async #change(changes) {
    const changing = this.#stand.change(changes);
    this.#draw();
    await changing;
    this.#draw();
  }

  /** A pin belongs to the page that ends in a given bar, so another layout has pins of its own. */
  get #pin() {
    const { piece, barsInSight, startingBar, settings } = this.#stand;
    const last = piece?.bars[barsInSight.last - 1]?.written ?? 0;
    const held = settings.pins.find(([end]) => end === last)?.[1];
    const bar = held ?? piece?.bars[Math.max(startingBar, barsInSight.first) - 1]?.written ?? 1;
    const label = piece?.bars.find(({ written }) => written === bar)?.label || bar;
    return {
      last,
      bar,
      label,
      isSet: held !== undefined,
      isLastPage: barsInSight.last === piece?.bars.length,
    };
  }

  #togglePin() {
    const { last, bar, isSet } = this.#pin;
    const others = this.#stand.settings.pins.filter(([end]) => end !== last);
    return this.#change({ pins: isSet ? others : [...others, [last, bar]] });
  }

  #draw() {
    const { view, zoom, lead, spread, chords } = this.#stand.settings;
    const { theme, cursor } = preferences();
    for (const [name, value] of Object.entries({ view, lead, chords, theme, cursor })) {
      /** @type {HTMLSelectElement} */ (this.#form.elements.namedItem(name)).value = value;
    }
    byId("spread", HTMLInputElement).checked = spread;
    byId("spread-row", HTMLElement).hidden = view !== "page";
    byId("chords-row", HTMLElement).hidden = Boolean(this.#stand.print);
    byId("chords-note", HTMLElement).hidden = chords === "off";
    byId("zoom", HTMLElement).textContent = `${Math.round(100 * zoom)}%`;
    // A spread turns a side at a time, well ahead of the player.
    const isSpread = this.#stand.sheet.arrangement?.isSpread ?? false;
    byId("turning", HTMLElement).hidden = isSpread || (view !== "page" && view !== "half");
    const { label, isSet, isLastPage } = this.#pin;
    byId("pin-row", HTMLElement).hidden = isLastPage || this.#stand.print?.showsBars === false;
    byId("pin", HTMLElement).textContent = isSet ? "Unpin" : `Pin to bar ${label}`;
    byId("pin-state", HTMLElement).textContent = isSet
      ? `This page turns at bar ${label}`
      : "To pin this page's turn, hold a bar first";
  }
}
