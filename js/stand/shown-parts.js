// The View dialog's choice of parts: the whole score, one part, or several.

import { byId, make } from "../dom.js";
import { shownParts } from "./settings.js";

const [ALL, SEVERAL] = ["all", "several"];

export class ShownParts {
  #stand;
  #editions;
  #select = byId("shown", HTMLSelectElement);
  #several = byId("shown-parts", HTMLElement);

  /**
   * @param {import("./stand.js").Stand} stand
   * @param {import("./editions.js").Editions} editions
   */
  constructor(stand, editions) {
    this.#stand = stand;
    this.#editions = editions;
  }

  /** For the score that is now open. */
  list() {
    const { score, piece } = this.#stand;
    if (!score || !piece) return;
    const shown = shownParts(score, piece);
    const names = distinct(piece.parts);
    this.#select.replaceChildren(
      new Option("Whole score", ALL),
      ...names.map((name, index) => new Option(name, String(index))),
      ...(names.length > 2 ? [new Option("Several parts…", SEVERAL)] : []),
    );
    this.#select.value = shown ? (shown.length > 1 ? SEVERAL : String(shown[0])) : ALL;
    const box = () => make("input", { type: "checkbox", name: "shown-part" });
    this.#several.replaceChildren(...names.map((name) => make("label", {}, box(), name)));
    byId("showing", HTMLElement).hidden = names.length < 2 || Boolean(this.#stand.print);
    this.#draw(shown);
  }

  change() {
    const { value } = this.#select;
    const ticked = this.#boxes.flatMap((box, index) => (box.checked ? index : []));
    const chosen = value === SEVERAL ? ticked : [Number(value)];
    const shown = value === ALL || chosen.length === this.#boxes.length ? null : chosen;
    this.#draw(shown);
    return this.#editions.show(shown);
  }

  get #boxes() {
    return [...this.#several.querySelectorAll("input")];
  }

  /** @param {number[] | null} shown */
  #draw(shown) {
    const { piece, marks, settings } = this.#stand;
    this.#several.hidden = this.#select.value !== SEVERAL;
    for (const [index, box] of this.#boxes.entries()) {
      box.checked = shown?.includes(index) ?? true;
      box.disabled = box.checked && shown?.length === 1;
    }
    const names = distinct(piece?.parts ?? []);
    const heard = names.filter((_, index) => settings.parts?.includes(index) ?? true);
    const who = heard.length < names.length ? heard.join(", ") : "every part";
    const listening = `Turnleaf listens for ${who}: change that in Listening settings.`;
    const away = marks.staves.filter((staff) => !shown?.includes(piece?.owners[staff] ?? -1));
    const count = away.length > 1 ? `${away.length} marks stay` : "One mark stays";
    const note = away.length
      ? `${listening} ${count} with the parts that are not shown.`
      : listening;
    byId("shown-note", HTMLElement).textContent = shown ? note : "";
  }
}

/**
 * Two violins may both be called "Violin".
 * @param {string[]} names
 */
function distinct(names) {
  return names.map((name, index) => {
    const places = names.flatMap((other, place) => (other === name ? place : []));
    return places.length > 1 ? `${name} ${places.indexOf(index) + 1}` : name;
  });
}
