// The open score: keeps what is on the screen and Python's idea of it in step.
// Nothing here waits for Python: a score can be read and turned by hand without it.

import { byId } from "../dom.js";
import { newScore } from "../storage/library.js";
import { barAt } from "../storage/pieces.js";
import { preferences } from "../storage/preferences.js";
import { covers, handTurn } from "../views/hand-turns.js";
import { Sheet } from "../views/sheet.js";
import { xOf } from "./anchors.js";
import { Cursor } from "./cursor.js";
import { Fitting } from "./fitting.js";
import { Marks } from "./marks.js";
import { OwnTurn } from "./own-turn.js";
import { Place } from "./place.js";
import { changeSettings, settingsOf } from "./settings.js";

// How far across the screen the endless line holds the cursor, however fast the playing.
const CURSOR_ACROSS = { least: 0.05, usual: 0.22, most: 0.6 };

/**
 * @typedef {import("../storage/library.js").ScoreSettings} ScoreSettings
 * @typedef {import("../views/arrangement.js").Arrangement} Arrangement
 * @typedef {{screen: number, offset: number, hasInsert: boolean}} Sight
 * @typedef {import("../lines/line.js").Source} Source
 */

export class Stand {
  /** @type {import("../storage/library.js").Score | null} */
  score = null;
  /** @type {import("../storage/pieces.js").Piece | null} */
  piece = null;
  sheet = new Sheet();
  cursor = new Cursor(this.sheet);
  marks = new Marks(this.sheet);
  ownTurn = new OwnTurn();
  /** The screen shows something else. */
  onMove = () => {};
  /** A turn by hand has gone past either end. @type {(direction: number) => unknown} */
  onPastEnd = () => {};

  #python;
  #element = byId("score", HTMLElement);
  #fitting = new Fitting(this.#element, {
    settings: () => this.settings,
    pinned: () => this.#pins.map(([last]) => last + 1),
    place: () => this.#place.bar,
    onArranged: (arrangement) => this.#load(arrangement),
  });
  #place = new Place();
  /** The settings in force while the stand is borrowed. @type {Partial<ScoreSettings> | null} */
  #loan = null;
  /** A half turn made by hand stays until the music under it is played. @type {import("../python.js").Insert | null} */
  #halfByHand = null;
  #screen = 1;
  /** Counts changes made on this side, so that a report from before the latest one is ignored. */
  #layout = 0;

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.sheet.onScroll = () => {
      const { arrangement, offset } = this.sheet;
      const first = arrangement?.inSight(offset)[0];
      if (arrangement && first) this.#turnedByHand(arrangement.screenOf(first.firstBar));
    };
  }

  get settings() {
    const score = this.score ?? newScore({ file: "", title: "" });
    return { ...settingsOf(score), ...this.#loan };
  }

  /** The bar that a player would start from: the cursor's if it shows, else the screen's first. */
  get startingBar() {
    return this.#place.startingBar;
  }

  /** The first bar on the screen, and the last. */
  get barsInSight() {
    const { first, last } = this.sheet.barsInSight;
    return { first, last: Math.min(last, this.piece?.bars.length ?? 1) };
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {Source} source of its lines
   * @param {number} [bar] by default, where the player left off
   */
  async open(score, piece, source, bar) {
    this.close();
    [this.score, this.piece] = [score, piece];
    this.#place.open(score, piece, bar);
    this.#point(this.#place.bar, []);
    this.resume();
    await Promise.all([this.draw(source), this.marks.open(score.id, piece)]);
  }

  close() {
    this.#place.close();
    this.score = this.piece = this.#loan = this.#halfByHand = null;
    this.#layout++;
    void this.#fitting.use(null);
    this.sheet.clear();
    this.#point(null, []);
    delete this.#element.dataset.page;
  }

  /** Tell Python all that it needs, as after it has been started again. */
  resume() {
    if (!this.piece) return;
    const bytes = new TextEncoder().encode(this.piece.musicxml);
    const options = {
      packed: this.piece.packed,
      settings: this.#listening(),
      bar: this.#place.bar,
    };
    this.#python.tell("open", options, bytes);
    this.#tellLayout();
  }

  /** The settings for listening have changed. Rejects if Python refuses them. */
  configure() {
    return this.piece && this.#python.call("configure", { settings: this.#listening() });
  }

  /** @param {Source} source */
  draw(source) {
    return this.#fitting.use(source);
  }

  /** @param {Partial<ScoreSettings>} changes */
  async change(changes) {
    if (!this.score) return;
    if (this.#loan) Object.assign(this.#loan, changes);
    const storing = changeSettings(this.score, changes);
    this.#tellLayout();
    await Promise.all([this.#fitting.fit(), storing]);
  }

  /**
   * For the demonstration: until `giveBack`, neither these settings nor the place are stored.
   * @param {Partial<ScoreSettings>} settings
   */
  async borrow(settings) {
    this.#place.lend();
    this.#loan = { ...this.#loan, ...settings };
    await this.#fitting.fit();
  }

  async giveBack() {
    if (!this.#loan) return;
    this.goToBar(this.#place.takeBack());
    this.#loan = null;
    await this.#fitting.fit();
  }

  /** @param {import("../python.js").Showing} showing */
  show({ layout, bar, offset, notes, screen, scene, behind }) {
    const { sheet, piece } = this;
    const { arrangement } = sheet;
    if (layout !== this.#layout || !arrangement || !piece) return false;
    if (behind) sheet.spare();
    const nextBar = scene?.next_bar ?? null;
    const before = this.#sight();
    if (screen !== this.#screen) this.#uncover();
    if (arrangement.frame.view === "line" && scene && bar === screen)
      this.#glideTo(bar, offset ?? 0);
    else if (typeof scene?.top_line === "number")
      sheet.moveTo(arrangement.offsetOf(scene.top_line + 1), true);
    else if (screen !== this.#screen) sheet.moveTo(arrangement.offsetOf(screen), true);
    if (scene?.beside) sheet.putBeside(scene.beside);
    this.#screen = screen;
    this.#point(bar, notes, nextBar);
    if (this.#halfByHand && bar && covers(arrangement, this.#halfByHand, bar))
      this.#halfByHand = null;
    if (scene)
      sheet.layOver(scene.insert ?? this.#halfByHand, scene.insert ? this.#caption(scene) : "");
    this.#noteOwnTurn(arrangement, before, scene?.skip_bar ? null : scene?.insert);
    if (bar && arrangement.isPaged)
      this.ownTurn.hear(`${bar} ${offset}`, arrangement.screenOf(bar) === screen);
    sheet.expect(nextBar && arrangement.offsetOf(arrangement.screenOf(nextBar)));
    this.#moved();
    return true;
  }

  /** @param {number} bar */
  goToBar(bar) {
    const { arrangement } = this.sheet;
    this.#point(bar, []);
    this.#place.bar = bar;
    this.ownTurn.forget();
    this.#python.tell("go_to_bar", { bar, layout: ++this.#layout });
    if (!arrangement) return;
    const { first, last } = this.barsInSight;
    this.#screen = arrangement.screenOf(bar);
    this.#uncover();
    if (arrangement.isPaged || bar < first || bar > last)
      this.sheet.moveTo(arrangement.offsetOf(this.#screen), true);
    this.#moved();
  }

  /** @param {number} direction */
  canTurn(direction) {
    return Boolean(handTurn(this.sheet, this.#screen, direction));
  }

  /**
   * @param {number} direction 1 or -1
   * @param {number} time of the event that asks for it
   */
  turn(direction, time) {
    const instead = this.ownTurn.answer(direction, time);
    if (instead) return instead();
    const { sheet } = this;
    const { arrangement } = sheet;
    if (!arrangement) return;
    const turn = handTurn(sheet, this.#screen, direction);
    if (!turn) return this.onPastEnd(direction);
    this.#turnTo(arrangement, turn.screen);
    this.#halfByHand = turn.half ?? null;
    sheet.layOver(this.#halfByHand);
  }

  /**
   * @param {Arrangement} arrangement
   * @param {number} screen
   */
  #turnTo(arrangement, screen) {
    if (arrangement !== this.sheet.arrangement) return;
    this.sheet.moveTo(arrangement.offsetOf(screen), true);
    this.sheet.putBeside(screen + 1);
    this.#turnedByHand(screen);
  }

  /**
   * @param {Arrangement} arrangement
   * @param {Sight} before Python's latest word
   * @param {import("../python.js").Insert | null} [insert]
   */
  #noteOwnTurn(arrangement, before, insert) {
    const { ownTurn, sheet } = this;
    const direction = Math.sign(
      arrangement.isVertical ? sheet.offset - before.offset : this.#sight().screen - before.screen,
    );
    const isHalfTurned =
      arrangement.frame.view === "half" &&
      insert &&
      arrangement.box(insert.first_line).screen > this.#screen;
    if (!arrangement.isPaged) {
      if (direction) ownTurn.noteGlide(direction);
    } else if (direction) ownTurn.note(direction, () => this.#turnTo(arrangement, before.screen));
    else if (isHalfTurned && !before.hasInsert) ownTurn.note(1);
  }

  /** @returns {Sight} */
  #sight() {
    const { offset, hasInsert, sides } = this.sheet;
    return { screen: sides?.first ?? this.#screen, offset, hasInsert };
  }

  #uncover() {
    this.#halfByHand = null;
    this.sheet.layOver(null);
  }

  /** @param {number} screen */
  #turnedByHand(screen) {
    this.#screen = screen;
    this.#uncover();
    this.#python.tell("turn_by_hand", { screen, layout: ++this.#layout });
    this.#moved();
  }

  /** @param {import("../python.js").Scene} scene */
  #caption({ next_bar: next, skip_bar: skip, insert }) {
    const name = (/** @type {number} */ bar) => this.piece?.bars[bar - 1]?.label || bar;
    if (!skip) return next ? `Next: bar ${name(next)}` : "";
    return next && insert?.other_line
      ? `Next: bar ${name(next)} or ${name(skip)}`
      : `No repeat: bar ${name(skip)}`;
  }

  /**
   * @param {number} bar
   * @param {number} offset
   */
  #glideTo(bar, offset) {
    const { arrangement } = this.sheet;
    const box = arrangement?.box(arrangement.lineOf(bar));
    const drawn = box?.line.bars.find((each) => each.bar === bar);
    if (!arrangement || !box || !drawn || !this.piece) return;
    const x = box.x + (xOf(this.piece, drawn, offset) - box.line.left) * box.scale;
    const { extent, pinned } = arrangement;
    const least = pinned + CURSOR_ACROSS.least * extent;
    const usual = Math.max(CURSOR_ACROSS.usual * extent, least + CURSOR_ACROSS.least * extent);
    this.sheet.keepUp(x - usual, CURSOR_ACROSS.most * extent - usual, usual - least);
  }

  /** @param {Arrangement} arrangement */
  #load(arrangement) {
    this.#uncover();
    this.sheet.load(arrangement);
    this.#screen = arrangement.screenOf(this.#place.bar);
    this.sheet.moveTo(arrangement.offsetOf(this.#screen));
    this.#tellLayout();
    this.#moved();
  }

  /** In drawn bars. @returns {[last: number, bar: number][]} */
  get #pins() {
    const { piece } = this;
    if (!piece) return [];
    return this.settings.pins.map(([last, bar]) => [
      barAt(piece, last, Infinity),
      barAt(piece, bar),
    ]);
  }

  #tellLayout() {
    const { arrangement } = this.sheet;
    if (!arrangement) return;
    const described = { ...arrangement.describe(), lead: this.settings.lead, pins: this.#pins };
    this.#python.tell("lay_out", {
      arrangement: described,
      screen: this.#screen,
      layout: ++this.#layout,
    });
  }

  /**
   * @param {number | null} bar
   * @param {string[]} notes
   * @param {number | null} [nextBar]
   */
  #point(bar, notes, nextBar) {
    this.cursor.point(bar, notes, nextBar);
    const written = String(this.piece?.bars[(bar ?? 0) - 1]?.written ?? "");
    if (written !== this.#element.dataset.bar) this.#element.dataset.bar = written;
  }

  #moved() {
    if (!this.sheet.arrangement) return;
    const page = String(this.sheet.screenNumber);
    if (page !== this.#element.dataset.page) this.#element.dataset.page = page;
    this.#place.follow(this.cursor.bar ?? 0, this.barsInSight);
    this.onMove();
  }

  #listening() {
    const { method, a4, calibration } = preferences();
    return { method, a4, calibration, parts: this.settings.parts };
  }
}
