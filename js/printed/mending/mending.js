// Seeing and mending how the open printed score was read: by correcting it, or by teaching.

import { guarded, inform } from "../../notice.js";
import { at } from "../showing/flattening.js";
import { Checking } from "./checking.js";
import { loadStyles } from "./controls.js";
import { Corrections } from "./corrections.js";
import { Teaching } from "./teaching.js";
import { askToTeach } from "./teaching-dialog.js";
import { counted } from "./words.js";

const HOPELESS_DOUBT = 0.9; // on every line of a page: correcting it would be more work than teaching

await loadStyles();

export class Mending {
  #python;
  #stand;
  #inputs;
  #score;
  #print;
  #corrections;
  #checking;
  /** @type {Teaching | null} */
  #teaching = null;
  #version = "";
  #hasOffered = false;
  #stopWatching;

  /**
   * @param {import("../../python.js").Python} python
   * @param {import("../../stand/stand.js").Stand} stand
   * @param {import("../../input/inputs.js").Inputs} inputs
   * @param {import("../../storage/library.js").Score} score
   * @param {import("../showing/open-print.js").OpenPrint} print
   */
  constructor(python, stand, inputs, score, print) {
    this.#python = python;
    this.#stand = stand;
    this.#inputs = inputs;
    this.#score = score;
    this.#print = print;
    this.#corrections = new Corrections(score, print);
    this.#checking = new Checking(stand, print, this.#corrections, () => this.askToTeach());
    print.remedy = { label: "Teach by playing", action: () => this.askToTeach() };
    stand.sheet.decorators.push(this.#decorate);
    const look = guarded(() => this.#look());
    this.#stopWatching = print.watch(look);
    void look();
  }

  get isChecking() {
    return this.#checking.active;
  }

  get isTeaching() {
    return Boolean(this.#teaching?.active);
  }

  /** @returns {import("../../dialogs.js").Entry[]} */
  get menuEntries() {
    const doubts = this.#checking.doubtful.length;
    const check = () => {
      this.#inputs.listener.stop();
      this.#checking.show(true);
    };
    return [
      {
        label: "Check the reading",
        detail: doubts
          ? counted(doubts, "doubtful line")
          : "Correct clefs, keys and repeats, or cut",
        action: check,
      },
      {
        label: "Teach by playing",
        detail: "For pages that cannot be read",
        action: () => this.askToTeach(),
      },
    ];
  }

  /** @param {PointerEvent} event on a bar, while checking */
  tap(event) {
    this.#checking.tap(event);
  }

  askToTeach() {
    askToTeach(this.#score, this.#print, (page) => {
      this.#inputs.listener.stop();
      this.#checking.show(false);
      this.#print.goToPage(page);
      this.#teaching = new Teaching(this.#python, this.#score, this.#print, this.#inputs);
      return this.#teaching.start();
    });
  }

  /** Listening has begun or ended. */
  noteListening() {
    if (this.#inputs.listener.active) this.#checking.show(false);
    else this.#teaching?.end();
  }

  close() {
    const { decorators } = this.#stand.sheet;
    decorators.splice(decorators.indexOf(this.#decorate), 1);
    this.#stopWatching();
    this.#teaching?.end();
    this.#checking.close();
  }

  /** @type {import("../../views/sheet.js").Sheet["decorators"][number]} */
  #decorate = (drawn, box) => this.#checking.decorate(drawn, box);

  async #look() {
    this.#checking.describe();
    this.#offerTeaching();
    if (this.#version === this.#print.version) return;
    this.#version = this.#print.version;
    await this.#corrections.load();
    this.#checking.redraw();
  }

  /** A page with no staves may be a cover, unless it lies within the music. */
  #offerTeaching() {
    if (!this.#print.piece.print.hasNotes || this.#print.showsFailure) return; // the stand says so
    if (this.#hasOffered || this.#inputs.listener.active || this.isChecking) return;
    const { pages, lines } = this.#print.piece.print;
    const page = this.#print.pageInSight;
    const hasMusic = (/** @type {{state: string}} */ { state }) =>
      ["read", "taught"].includes(state);
    const { state } = at(pages, page - 1);
    const isHopeless =
      state === "read" && lines.every((line) => line.page !== page || line.doubt >= HOPELESS_DOUBT);
    const isAmid = pages.slice(0, page).some(hasMusic) && pages.slice(page).some(hasMusic);
    if (!isHopeless && !(state === "blank" && isAmid)) return;
    this.#hasOffered = true;
    inform("Turnleaf could not read any music on this page.", this.#print.remedy);
  }
}
