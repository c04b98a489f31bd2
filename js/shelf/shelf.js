// The library screen: the list of scores, searched, sorted, or as a setlist.

import { matches } from "../dialogs.js";
import { byId, icon, make, onTap } from "../dom.js";
import { guarded } from "../notice.js";
import * as library from "../storage/library.js";
import { prefer, preferences } from "../storage/preferences.js";
import { isPrinted } from "../storage/printed.js";
import { byName } from "./file-names.js";
import { newSetlist, scoreMenu, setlistMenu } from "./menus.js";
import { PageCounts } from "./page-counts.js";

const ROWS_AT_ONCE = 300;
const ALL = "all";
const BIN = "deleted";
const NEW = "new";

/** @typedef {import("../storage/library.js").Score} Score */

/** @type {Record<string, (a: Score, b: Score) => number>} */
const ORDERS = {
  recent: (a, b) => Math.max(b.opened, b.added) - Math.max(a.opened, a.added),
  added: (a, b) => b.added - a.added,
  composer: (a, b) => Number(!a.composer) - Number(!b.composer) || byName(a.composer, b.composer),
};

export class Shelf {
  #open;
  #list = byId("pieces", HTMLElement);
  #search = byId("search", HTMLInputElement);
  #sort = byId("sort", HTMLSelectElement);
  #collection = byId("collection", HTMLSelectElement);
  #pageCounts = new PageCounts();
  #showing = ALL;
  #rows = ROWS_AT_ONCE;
  #drawn = "";
  /** @type {[Score[], library.Setlist[]]} */
  #stored = [[], []];

  /** @param {(address: import("../address.js").Address, bar?: number) => unknown} open */
  constructor(open) {
    this.#open = open;
    this.#sort.value = preferences().sort;
    this.#search.oninput = guarded(() => this.#draw());
    this.#sort.onchange = guarded(() => {
      this.#draw();
      return prefer({ sort: this.#sort.value });
    });
    this.#collection.onchange = guarded(async () => {
      const { value } = this.#collection;
      if (value === NEW) {
        const made = await newSetlist([]);
        await this.refresh(); // a list that is not among those stored cannot be shown
        this.#showing = made ?? this.#showing;
      } else this.#showing = value;
      this.#drawn = "";
      this.#draw();
    });
    onTap("setlist-menu", () => setlistMenu(this.#showing));
    onTap("more-rows", () => {
      this.#rows += ROWS_AT_ONCE;
      this.#draw();
    });
    library.watch(guarded(() => this.refresh()));
  }

  async refresh(evenIfHidden = false) {
    if (byId("shelf", HTMLElement).hidden && !evenIfHidden) return;
    this.#stored = await Promise.all([library.all("scores"), library.all("setlists")]);
    this.#draw();
  }

  /** It does not wait for storage, or a quick tap would land on a row of the list before. */
  #draw() {
    const [scores, setlists] = this.#stored;
    const setlist = setlists.find(({ id }) => id === this.#showing);
    const hasBin = scores.some(({ deleted }) => deleted);
    if (!setlist && !(this.#showing === BIN && hasBin)) this.#showing = ALL;
    const byOrder = ORDERS[this.#sort.value];
    const listed = setlist
      ? setlist.scores.map((id) => scores.find((score) => score.id === id))
      : scores.toSorted((a, b) => byOrder?.(a, b) || byName(a.title, b.title));
    const rows = listed.flatMap((score, at) => {
      const belongs = score && Boolean(score.deleted) === (this.#showing === BIN);
      return belongs && matches(`${score.title} ${score.composer}`, this.#search.value)
        ? [{ score, at }]
        : [];
    });
    const collections = [
      [ALL, "All scores"],
      ...setlists.toSorted((a, b) => byName(a.name, b.name)).map(({ id, name }) => [id, name]),
      ...(hasBin ? [[BIN, "Recently deleted"]] : []),
      [NEW, "New setlist…"],
    ];
    // Drawing again would take the focus away, so it is done only for a change that shows.
    const seen = rows.map(({ score, at }) => [
      score.id,
      score.title,
      score.composer,
      score.piece,
      score.pages,
      at,
    ]);
    const drawn = JSON.stringify([seen, collections, this.#showing, this.#rows]);
    if (drawn === this.#drawn) return this.#pageCounts.update();
    this.#drawn = drawn;
    this.#collection.replaceChildren(
      ...collections.map(([value, name]) => new Option(name, value)),
    );
    this.#collection.value = this.#showing;
    this.#sort.hidden = Boolean(setlist);
    byId("setlist-menu", HTMLElement).hidden = !setlist;
    byId("more-rows", HTMLElement).hidden = rows.length <= this.#rows;
    const focused = document.activeElement?.getAttribute("data-key");
    this.#list.replaceChildren(
      ...rows.slice(0, this.#rows).map(({ score, at }) => this.#row(score, setlist?.id, at)),
    );
    this.#pageCounts.update();
    for (const button of this.#list.querySelectorAll("button"))
      if (button.dataset.key === focused) button.focus();
    const empty = setlist
      ? "This setlist is empty: add to it from a score's menu."
      : "There are no scores here yet.";
    byId("empty", HTMLElement).textContent = rows.length
      ? ""
      : this.#search.value
        ? "No score matches."
        : empty;
  }

  /**
   * @param {Score} score
   * @param {string | undefined} setlist
   * @param {number} at its place in the setlist
   */
  #row(score, setlist, at) {
    const within = setlist ? { setlist, at } : undefined;
    const menu = guarded(() => scoreMenu(score, within));
    const words = score.piece === null ? "Not read yet" : score.composer;
    const detail = make("span", { className: "hint" }, words);
    if (isPrinted(score)) detail.append(words && " · ", this.#pageCounts.of(score));
    // A setlist is for performing, so its pieces start at their beginning.
    const onclick = score.deleted
      ? menu
      : guarded(() => this.#open({ score: score.id, ...within }, within && 1));
    const lines = [make("strong", {}, score.title), detail];
    const main = make("button", { type: "button", className: "score", onclick }, ...lines);
    const more = make(
      "button",
      { type: "button", className: "quiet", ariaLabel: "Options", onclick: menu },
      icon("more"),
    );
    more.setAttribute("aria-description", score.title);
    [main.dataset.key, more.dataset.key] = [score.id, `${score.id} menu`];
    return make("li", {}, main, more);
  }
}
