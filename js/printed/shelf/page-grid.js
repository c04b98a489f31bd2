// A score's pages side by side. One is chosen, by a tap or the arrow keys, and any can be dragged.

import { make } from "../../dom.js";
import * as library from "../../storage/library.js";
import { Thumbnails } from "./thumbnails.js";

/**
 * @typedef {import("../../storage/printed.js").PrintedPage} PrintedPage
 * @typedef {Record<"label" | "frame" | "number", HTMLElement> & {input: HTMLInputElement}} Tile
 */

export class PageGrid {
  element = make("div", { className: "page-grid", role: "radiogroup", ariaLabel: "Pages" });
  /** @type {PrintedPage[]} */
  pages = [];
  /** From 0. */
  chosen = 0;
  onChoose = () => {};
  /** @type {(to: number) => unknown} the chosen page has been dragged to this place */
  onDrag = () => {};
  #arePictures;
  #thumbnails = new Thumbnails();
  /** @type {Map<string, Tile>} */
  #tiles = new Map();

  /** @param {boolean} arePictures which have names of their own, and can be dragged */
  constructor(arePictures) {
    this.#arePictures = arePictures;
  }

  /**
   * @param {PrintedPage[]} pages
   * @param {number} chosen
   */
  show(pages, chosen) {
    this.pages = pages;
    this.chosen = Math.min(Math.max(chosen, 0), pages.length - 1);
    const tiles = pages.map((page, index) => {
      const tile = this.#tileOf(page);
      this.#thumbnails.show(tile.frame, page);
      tile.number.textContent = String(index + 1);
      tile.input.ariaLabel = `Page ${index + 1}`;
      tile.input.value = String(index);
      return tile;
    });
    const labels = tiles.map(({ label }) => label);
    const { children } = this.element;
    if (labels.length !== children.length || labels.some((label, at) => label !== children[at]))
      this.element.replaceChildren(...labels);
    const tile = tiles[this.chosen];
    if (tile) tile.input.checked = true;
    tile?.label.scrollIntoView({ block: "nearest" });
    this.onChoose();
  }

  focus() {
    this.element.querySelectorAll("input")[this.chosen]?.focus();
  }

  close() {
    this.#thumbnails.close();
  }

  /** @param {PrintedPage} page */
  #tileOf({ file, page }) {
    const key = `${file} ${page}`;
    const tile = this.#tiles.get(key) ?? this.#newTile(file);
    this.#tiles.set(key, tile);
    return tile;
  }

  /** @param {string} file */
  #newTile(file) {
    const input = make("input", { type: "radio", name: "page", className: "unseen" });
    const [frame, number] = [this.#thumbnails.frame(), make("strong", {})];
    const caption = make("span", { className: "hint" }, number);
    const label = make("label", { draggable: this.#arePictures }, input, frame, caption);
    const choose = () => {
      input.checked = true;
      this.chosen = Number(input.value);
      this.onChoose();
    };
    input.onchange = choose;
    if (this.#arePictures) {
      void library.get("files", file).then((stored) => {
        caption.append(` ${stored?.name ?? ""}`);
        input.setAttribute("aria-description", stored?.name ?? "");
      });
      label.ondragstart = ({ dataTransfer }) => {
        dataTransfer?.setData("text/plain", input.value); // Android starts no drag without some
        choose();
      };
      label.addEventListener("drop", ({ dataTransfer }) => {
        if (dataTransfer?.getData("text/plain") === String(this.chosen))
          this.onDrag(Number(input.value));
      });
    }
    return { label, input, frame, number };
  }
}
