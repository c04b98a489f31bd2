// The open score: keeps what is on the screen and Python's idea of it in step.
// Nothing here waits for Python: a score can be read and turned by hand without it.

import { byId } from "../dom.js";
import { newScore } from "../storage/library.js";
import { barAt } from "../storage/pieces.js";
import { covers, handTurn } from "../views/hand-turns.js";
import { Sheet } from "../views/sheet.js";
import { Cursor } from "./cursor.js";
import { Fitting } from "./fitting.js";
import { glideTo } from "./gliding.js";
import { Marks } from "./marks.js";
import { captionOf } from "./messages.js";
import { musicAnchors } from "./music-anchors.js";
import { OwnTurn } from "./own-turn.js";
import { Place } from "./place.js";
import { PythonStand } from "./python-stand.js";
import { changeSettings, settingsOf } from "./settings.js";

/**
 * @typedef {import("../storage/library.js").ScoreSettings} ScoreSettings
 * @typedef {import("../views/arrangement.js").Arrangement} Arrangement
 * @typedef {{screen: number, offset: number, hasInsert: boolean}} Sight
 * @typedef {import("../lines/line.js").Source} Source
 * @typedef {import("../printed/showing/open-print.js").OpenPrint} OpenPrint
 */

export class Stand {
  /** @type {import("../storage/library.js").Score | null} */
  score = null;
  /** @type {import("../storage/pieces.js").Piece | null} */
  piece = null;
  /** @type {OpenPrint | null} */
  print = null;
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

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = new PythonStand(python);
    this.sheet.onScroll = () => {
      const { arrangement, offset } = this.sheet;
      const first = arrangement?.inSight(offset)[0];
      if (arrangement && first)
        this.#turnedByHand(arrangement, arrangement.screenOf(first.firstBar));
    };
  }

  get settings() {
    const score = this.score ?? newScore({ file: "", title: "" });
    return { ...settingsOf(score), ...this.#loan, ...this.print?.settings };
  }

  get place() {
    return this.#place.bar;
  }

  /** A new layout now would be seen, or would spoil a stroke. */
  get isInFlux() {
    return this.sheet.hasInsert || Boolean(this.#element.querySelector(".line > .pencil"));
  }

  /** The bar that a player would start from: the cursor's if it shows, else the screen's first. */
  get startingBar() {
    return this.#place.startingBar;
  }

  /** The first bar on the screen, and the last. */
  get barsInSight() {
    const { first, last } = this.sheet.barsInSight;
    const count = this.piece?.bars.length ?? 1;
    return { first: Math.ceil(first), last: Math.min(Math.floor(last), count) };
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {Source} source of its lines
   * @param {number} [bar] by default, where the player left off
   * @param {OpenPrint | null} [print]
   */
  async open(score, piece, source, bar, print = null) {
    this.close();
    [this.score, this.piece, this.print] = [score, piece, print];
    this.#place.open(score, piece, print, bar);
    this.#point(this.#place.wholeBar, []);
    this.resume();
    const anchors = print?.anchors ?? musicAnchors(score.id, piece, this.sheet);
    print?.begin();
    await Promise.all([this.draw(source), this.marks.open(anchors)]);
  }

  close() {
    this.#place.close();
    this.ownTurn.leaveScore();
    this.print?.close();
    this.score = this.piece = this.print = this.#loan = this.#halfByHand = null;
    this.#python.close();
    void this.#fitting.use(null);
    this.sheet.clear();
    this.#point(null, []);
    delete this.#element.dataset.page;
  }

  /** Tell Python all that it needs, as after it has been started again. */
  resume() {
    if (!this.piece) return;
    this.#python.open(this.piece, this.settings, this.#place.wholeBar);
    this.#tellLayout();
  }

  /**
   * A printed score has been assembled again. The screen and the player stay where they are.
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {(place: number) => number} carry into its bars
   * @param {boolean} isFollowed
   */
  renew(piece, carry, isFollowed) {
    const { sheet, cursor } = this;
    const [old, was] = [sheet.arrangement, cursor.bar ?? this.#place.wholeBar];
    const bar = Math.min(Math.ceil(carry(was)), piece.bars.length);
    this.piece = piece;
    this.#place.renew(piece, carry);
    this.#python.open(
      piece,
      this.settings,
      this.#place.wholeBar,
      isFollowed ? bar - was : undefined,
    );
    this.#point(bar, cursor.notes);
    if (!old) return;
    this.#uncover();
    const arrangement = this.#fitting.renew(old, carry, sheet.barsInSight);
    this.#screen = sheet.reload(arrangement, carry)(this.#screen);
    this.#tellLayout();
    this.#moved();
  }

  /** The settings for listening have changed. Rejects if Python refuses them. */
  configure() {
    return this.#python.configure(this.settings);
  }

  /** @param {Source} source */
  draw(source) {
    return this.#fitting.use(source);
  }

  /** @param {Partial<ScoreSettings>} changes */
  async change(changes) {
    if (!this.score) return;
    if (this.#loan) Object.assign(this.#loan, changes);
    const storing = changeSettings(this.score, this.print?.storable(changes) ?? changes);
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
    this.goToBar(Math.min(Math.ceil(this.#place.takeBack()), this.piece?.bars.length ?? 1));
    this.#loan = null;
    await this.#fitting.fit();
  }

  /** @param {import("../python.js").Showing} showing */
  show({ layout, bar, offset, notes, screen, scene, behind }) {
    const { sheet, piece } = this;
    const { arrangement } = sheet;
    if (!arrangement || !piece) return false;
    if (layout !== this.#python.layout) return this.#lightLate(layout, bar, notes);
    if (behind) sheet.spare();
    const nextBar = scene?.next_bar ?? null;
    const before = this.#sight();
    if (screen !== this.#screen) this.#uncover();
    if (arrangement.frame.view === "line" && scene && bar === screen)
      glideTo(sheet, piece, bar, offset ?? 0);
    else if (typeof scene?.top_line === "number")
      sheet.moveTo(arrangement.offsetOf(scene.top_line + 1), true);
    else if (screen !== this.#screen) sheet.moveTo(arrangement.offsetOf(screen), true);
    if (scene?.beside) sheet.putBeside(scene.beside);
    this.#screen = screen;
    this.#point(bar, notes, nextBar);
    if (this.#halfByHand && bar && covers(arrangement, this.#halfByHand, bar))
      this.#halfByHand = null;
    if (scene) sheet.layOver(scene.insert ?? this.#halfByHand, captionOf(piece, scene));
    this.#noteOwnTurn(arrangement, before, scene?.skip_bar ? null : scene?.insert);
    if (bar && arrangement.isPaged)
      this.ownTurn.hear(`${bar} ${offset}`, arrangement.screenOf(bar) === screen);
    sheet.expect(nextBar && arrangement.offsetOf(arrangement.screenOf(nextBar)));
    this.#moved();
    return true;
  }

  /**
   * A turn or a new layout may cross Python's answer to `goToBar`. Its screen is then out of date,
   * but its notes are not, and no other word will come until something is heard.
   * @param {number} layout
   * @param {number | null} bar
   * @param {string[]} notes
   */
  #lightLate(layout, bar, notes) {
    const { cursor } = this;
    const isAwaited =
      layout === this.#python.sentToBar && bar === cursor.bar && !cursor.notes.length;
    if (isAwaited) cursor.point(bar, notes);
    return isAwaited;
  }

  /** @param {number} bar */
  goToBar(bar) {
    const { arrangement } = this.sheet;
    this.#point(bar, []);
    this.#place.bar = bar;
    this.ownTurn.forget();
    this.#python.goToBar(bar);
    if (!arrangement) return;
    const { first, last } = this.barsInSight;
    this.#screen = arrangement.screenOf(bar);
    this.#uncover();
    if (arrangement.isPaged || bar < first || bar > last)
      this.sheet.moveTo(arrangement.offsetOf(this.#screen), true);
    this.#moved();
  }

  /** @param {number} place */
  turnToPlace(place) {
    const { arrangement } = this.sheet;
    if (arrangement) this.#turnTo(arrangement, arrangement.screenOf(place));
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
    this.#turnedByHand(arrangement, screen);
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

  /**
   * @param {Arrangement} arrangement
   * @param {number} screen
   */
  #turnedByHand(arrangement, screen) {
    this.#screen = screen;
    this.#uncover();
    this.#python.turnByHand(arrangement, screen);
    this.#moved();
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
    this.#python.layOut(arrangement, this.#screen, { lead: this.settings.lead, pins: this.#pins });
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
    this.#place.follow(this.cursor.bar ?? 0, this.sheet.barsInSight);
    this.print?.moved();
    this.onMove();
  }
}
