// The open score: keeps the page on screen and Python's idea of it in step.

import { byId } from "./dom.js";
import { guarded } from "./notice.js";
import { ScoreView } from "./score-view.js";

const RESIZE_DELAY_MS = 150;
/** Page-turning pedals are keyboards. @type {Record<string, number>} */
const TURN_KEYS = {
  ArrowRight: 1,
  ArrowDown: 1,
  PageDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  PageUp: -1,
};

export class Stand {
  /** @type {import("./shelf.js").Piece | null} */
  piece = null;

  #python;
  #element = byId("score", HTMLElement);
  #view = new ScoreView(this.#element);
  #previous = byId("previous", HTMLButtonElement);
  #next = byId("next", HTMLButtonElement);
  #size = "";
  /** Counts changes made on this side, so that a report from before the latest one is ignored. */
  #layout = 0;

  /** @param {import("./python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.#previous.onclick = guarded(() => this.#turnBy(-1));
    this.#next.onclick = guarded(() => this.#turnBy(1));
    this.#element.onclick = guarded((event) => this.goToBar(this.#view.barAt(event)));
    document.onkeydown = guarded((event) => {
      const pages = TURN_KEYS[event.key];
      if (
        !pages ||
        !this.piece ||
        event.repeat ||
        event.altKey ||
        document.querySelector("dialog[open]")
      )
        return;
      event.preventDefault();
      return this.#turnBy(pages);
    });
    let timer = 0;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(
        guarded(() => this.#fit()),
        RESIZE_DELAY_MS,
      );
    }).observe(this.#element);
  }

  /** The bar that a player would start from: the cursor's if it shows, else the page's first. */
  get startingBar() {
    const view = this.#view;
    const atEnd = view.bar === this.piece?.barCount;
    if (view.bar !== null && view.pageOf(view.bar) === view.page) return atEnd ? 1 : view.bar;
    return view.firstBars[view.page - 1] ?? 1;
  }

  /**
   * @param {import("./shelf.js").Piece} piece
   * @param {object} settings
   */
  async open(piece, settings) {
    this.close();
    this.piece = piece;
    byId("title", HTMLElement).textContent = piece.title;
    this.#view.point(1, []);
    this.#tell("open", { settings }, new TextEncoder().encode(piece.musicxml));
    await this.#fit();
  }

  close() {
    this.piece = null;
    this.#size = "";
    this.#layout++;
    this.#view.clear();
    this.#numberPage();
  }

  /**
   * @param {import("./python.js").Showing} showing
   */
  async show({ layout, bar, notes, page }) {
    if (layout !== this.#layout) return;
    this.#view.point(bar, notes);
    if (page !== this.#view.page) await this.#turnTo(page);
  }

  /** @param {number | null} bar */
  async goToBar(bar) {
    if (bar === null) return;
    this.#view.point(bar, []);
    this.#tell("go_to_bar", { bar, layout: ++this.#layout });
    const page = this.#view.pageOf(bar);
    if (page && page !== this.#view.page) await this.#turnTo(page);
  }

  async #fit() {
    const size = `${this.#element.clientWidth} ${this.#element.clientHeight}`;
    if (!this.piece || size === this.#size) return;
    this.#size = size;
    const view = this.#view;
    if (!(await view.layOut(this.piece))) return;
    this.#tell("lay_out", { first_bars: view.firstBars, page: view.page, layout: ++this.#layout });
    await this.#turnTo(view.page);
  }

  /** @param {number} pages */
  async #turnBy(pages) {
    const page = this.#view.page + pages;
    if (page < 1 || page > this.#view.firstBars.length) return;
    this.#tell("turn_by_hand", { page, layout: ++this.#layout });
    await this.#turnTo(page);
  }

  /** @param {number} page */
  async #turnTo(page) {
    const drawn = this.#view.turnTo(page);
    this.#numberPage();
    await drawn;
  }

  #numberPage() {
    const { page, firstBars } = this.#view;
    byId("page-number", HTMLElement).textContent = firstBars.length
      ? `${page} / ${firstBars.length}`
      : "";
    this.#previous.disabled = page <= 1;
    this.#next.disabled = page >= firstBars.length;
  }

  /**
   * Nothing here waits for Python: a score can be read and turned by hand without it.
   * @param {string} name
   * @param {object} options
   * @param {Uint8Array} [bytes]
   */
  #tell(name, options, bytes) {
    const python = this.#python;
    python.call(name, options, { bytes }).catch((problem) => {
      if (python.state !== "failed") python.onProblem(problem);
    });
  }
}
