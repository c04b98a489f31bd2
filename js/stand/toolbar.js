// The controls under the score. They fade while the musician plays, and can be locked.

import { ask, choose } from "../dialogs.js";
import { byId, onTap } from "../dom.js";
import { inform, Problem } from "../notice.js";
import { barAt } from "../storage/pieces.js";
import { keepMessagesOffTheMusic } from "./messages.js";

const FADE_MS = 3000;
const HOLD_MS = 700;

export class Toolbar {
  locked = false;
  /** It has been locked or unlocked. */
  onLock = () => {};
  /** Whether there is a piece before or after this one. @type {(direction: number) => boolean} */
  runsOn = () => false;

  #stand;
  #screen = byId("stand", HTMLElement);
  #listening = false;
  #timer = 0;

  /** @param {import("./stand.js").Stand} stand */
  constructor(stand) {
    this.#stand = stand;
    keepMessagesOffTheMusic();
    stand.onMove = () => this.draw();
    for (const button of document.querySelectorAll("[data-turn]")) {
      const direction = Number(button.getAttribute("data-turn"));
      onTap(button.id, ({ timeStamp }) => stand.turn(direction, timeStamp));
    }
    onTap("page-number", () => (stand.print ? stand.print.askForPage() : this.askForBar()));
    // Not before the click, or that could land on whichever button had appeared under the finger.
    byId("toolbar", HTMLElement).addEventListener("click", () => this.wake());
    const unlock = byId("unlock", HTMLElement);
    let holding = 0;
    unlock.onpointerdown = () => {
      holding = setTimeout(() => this.lock(false), HOLD_MS);
    };
    unlock.onpointerup =
      unlock.onpointercancel =
      unlock.onpointerleave =
        () => clearTimeout(holding);
    unlock.oncontextmenu = (event) => event.preventDefault();
    // A keyboard or a screen reader makes no stray touches.
    unlock.onclick = (event) => event.detail || this.lock(false);
  }

  get isFaded() {
    return this.#screen.classList.contains("playing");
  }

  /** @param {boolean} listening */
  setListening(listening) {
    if (listening === this.#listening) return;
    this.#listening = listening;
    this.wake();
  }

  wake() {
    clearTimeout(this.#timer);
    this.#screen.classList.remove("playing");
    if (!this.#listening) return;
    this.#timer = setTimeout(() => {
      if (document.querySelector("dialog[open], #toolbar .fades:focus-visible")) return this.wake();
      this.#screen.classList.add("playing");
    }, FADE_MS);
  }

  /** @param {boolean} locked */
  lock(locked) {
    if (locked === this.locked) return;
    this.locked = locked;
    this.#screen.classList.toggle("locked", locked);
    byId("unlock", HTMLElement).hidden = !locked;
    byId("window", HTMLElement).focus();
    // The finger that held the lock must not press what appears under it.
    const controls = byId("controls", HTMLElement);
    controls.inert = true;
    if (!locked) setTimeout(() => (controls.inert = this.locked), HOLD_MS);
    this.onLock();
  }

  async toggleFullScreen() {
    if (document.fullscreenElement) return document.exitFullscreen();
    if (!document.fullscreenEnabled)
      throw new Problem("This browser has no full screen: install Turnleaf instead.");
    await document.documentElement.requestFullscreen({ navigationUI: "hide" });
  }

  async askForBar() {
    const { piece } = this.#stand;
    const label = await ask("Go to a bar", {
      label: "Bar number",
      inputMode: "numeric",
      action: "Go",
    });
    if (!piece || !label) return;
    // Printed numbers may start again in each movement, so the search begins at the player's place.
    const matches = piece.bars.flatMap((bar, index) =>
      bar.label === label && !bar.start ? [index + 1] : [],
    );
    const here =
      this.#stand.startingBar -
      Number(piece.bars[this.#stand.startingBar - 1]?.label) +
      Number(label);
    const nearest = matches.toSorted((a, b) => Math.abs(a - here) - Math.abs(b - here))[0];
    const isCounted =
      /^[1-9]\d*$/.test(label) && Number(label) <= (piece.bars.at(-1)?.written ?? 0);
    if (!nearest && !isCounted) {
      throw new Problem(`There is no bar ${label}: the last one is ${piece.bars.at(-1)?.label}.`);
    }
    this.#stand.goToBar(nearest ?? barAt(piece, Number(label)));
  }

  /** Lists what the reader guessed or repaired. Choosing an entry goes to its first bar. */
  async showRemarks() {
    const { piece } = this.#stand;
    if (!piece) return;
    const entries = piece.remarks.map(({ text, bars }) => {
      const labels = bars.slice(0, 8).map((bar) => piece.bars[barAt(piece, bar) - 1]?.label || bar);
      const more = bars.length > 8 ? ` and ${bars.length - 8} more` : "";
      const detail = bars.length
        ? `Bar${bars.length > 1 ? "s" : ""} ${labels.join(", ")}${more}`
        : "";
      return {
        label: text,
        detail,
        action: () => bars[0] && this.#stand.goToBar(barAt(piece, bars[0])),
      };
    });
    await choose("How this score was read", entries);
  }

  mentionRemarks() {
    const count = this.#stand.piece?.remarks.filter((remark) => remark.mayChangeNotes).length;
    if (!count) return;
    const things = count > 1 ? `${count} things` : "one thing";
    inform(`Turnleaf had to guess or repair ${things} in this score.`, {
      label: "Show",
      action: () => this.showRemarks(),
    });
  }

  draw() {
    const { sheet, piece, barsInSight } = this.#stand;
    const { arrangement } = sheet;
    const page = byId("score", HTMLElement).dataset.page;
    const number = arrangement ? `${page} / ${arrangement.screenCount}` : "";
    const [first, last] = [barsInSight.first, barsInSight.last].map(
      (bar) => piece?.bars[bar - 1]?.label,
    );
    const bars = this.#stand.print?.showsBars === false ? "" : `, bars ${first} to ${last}`;
    const said = arrangement ? `Page ${page} of ${arrangement.screenCount}${bars}` : "Score";
    if (byId("window", HTMLElement).ariaLabel !== said)
      byId("window", HTMLElement).ariaLabel = said;
    if (byId("page-number", HTMLElement).textContent !== number) {
      byId("page-number", HTMLElement).textContent = number;
      byId("page-number", HTMLElement).ariaLabel =
        `${number}: go to a ${this.#stand.print ? "page" : "bar"}`;
      byId("page-said", HTMLElement).textContent = this.#listening ? "" : said;
    }
    for (const button of document.querySelectorAll("button[data-turn]")) {
      const direction = Number(button.getAttribute("data-turn"));
      const leads = this.#stand.canTurn(direction) || this.runsOn(direction);
      if (button.ariaDisabled !== String(!leads)) button.ariaDisabled = String(!leads);
    }
  }
}
