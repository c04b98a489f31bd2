// The open score: keeps what is on the screen and Python's idea of it in step.
// Nothing here waits for Python: a score can be read and turned by hand without it.

import { byId } from "../dom.js";
import { Engraver } from "../engraving/engraver.js";
import { guarded, whileBusy } from "../notice.js";
import { keep, recall } from "../storage/cache.js";
import * as library from "../storage/library.js";
import { barAt } from "../storage/pieces.js";
import { prefer, preferences } from "../storage/preferences.js";
import { xOf } from "./anchors.js";
import { Arrangement } from "./arrangement.js";
import { Cursor } from "./cursor.js";
import { covers, glimpse, topHalf } from "./inserts.js";
import { Marks } from "./marks.js";
import { OwnTurn } from "./own-turn.js";
import { frameOf, lineWidth, settingsOf } from "./settings.js";
import { Sheet } from "./sheet.js";

const RESIZE_DELAY_MS = 150;
const SAVE_DELAY_MS = 1000;
// How far across the screen the endless line holds the cursor, however fast the playing.
const CURSOR_ACROSS = { least: 0.05, usual: 0.22, most: 0.6 };

/**
 * @typedef {import("../storage/library.js").ScoreSettings} ScoreSettings
 * @typedef {{name: string, musicxml: string}} Edition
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
  #engraver = new Engraver();
  /** @type {{key: string, engraving: import("../engraving/svg-lines.js").Engraving} | null} */
  #engraved = null;
  /** What is drawn in place of the plain score. @type {Edition | null} */
  #edition = null;
  #fitted = "";
  /** The engraving under way. @type {Promise<void> | null} */
  #fitting = null;
  /** The player's place, and the settings in force, while the stand is borrowed. @type {{place: number, settings: Partial<ScoreSettings>} | null} */
  #loan = null;
  /** A half page turned by hand stays until the music under it is played. @type {import("../python.js").Insert | null} */
  #halfByHand = null;
  #stop = 1;
  /** The bar to keep in sight through any number of zooms, until the player moves. */
  #place = 1;
  #lastBar = 0;
  #saveTimer = 0;
  /** Counts changes made on this side, so that a report from before the latest one is ignored. */
  #layout = 0;

  /** @param {import("../python.js").Python} python */
  constructor(python) {
    this.#python = python;
    this.sheet.onScroll = () => {
      const { arrangement, offset } = this.sheet;
      const first = arrangement?.inSight(offset)[0];
      if (arrangement && first) this.#turnedByHand(arrangement.stopOf(first.firstBar));
    };
    let timer = 0;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(
        guarded(() => this.#fit()),
        RESIZE_DELAY_MS,
      );
    }).observe(this.#element);
    document.addEventListener("visibilitychange", () => this.#savePlace());
  }

  get settings() {
    const score = this.score ?? library.newScore({ file: "", title: "" });
    return { ...settingsOf(score), ...this.#loan?.settings };
  }

  /** The bar that a player would start from: the cursor's if it shows, else the screen's first. */
  get startingBar() {
    return this.#place === this.piece?.bars.length ? 1 : this.#place;
  }

  /** The first bar on the screen, and the last. */
  get barsInSight() {
    const seen = this.sheet.arrangement?.inSight(this.sheet.offset) ?? [];
    const { boxes = [] } = this.sheet.arrangement ?? {};
    const after = boxes[boxes.indexOf(/** @type {any} */ (seen.at(-1))) + 1];
    return {
      first: seen[0]?.firstBar ?? 1,
      last: after ? after.firstBar - 1 : (this.piece?.bars.length ?? 1),
    };
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {Edition | null} edition
   * @param {number} [bar] by default, where the player left off
   */
  async open(score, piece, edition, bar) {
    this.close();
    this.#edition = edition;
    [this.score, this.piece] = [score, piece];
    this.#place = bar ?? barAt(piece, score.place);
    this.#point(this.#place, []);
    this.resume();
    await Promise.all([this.#fit(), this.marks.open(score.id, piece)]);
  }

  close() {
    this.#savePlace();
    this.score = this.piece = this.#engraved = this.#loan = this.#halfByHand = null;
    this.#fitted = "";
    this.#layout++;
    this.#engraver.cancel();
    this.sheet.clear();
    this.#point(null, []);
    delete this.#element.dataset.page;
  }

  /** Tell Python all that it needs, as after it has been started again. */
  resume() {
    if (!this.piece) return;
    const bytes = new TextEncoder().encode(this.piece.musicxml);
    const options = { packed: this.piece.packed, settings: this.#listening(), bar: this.#place };
    this.#python.tell("open", options, bytes);
    this.#tellLayout();
  }

  /** The settings for listening have changed. Rejects if Python refuses them. */
  configure() {
    return this.piece && this.#python.call("configure", { settings: this.#listening() });
  }

  /** @param {Edition | null} edition */
  draw(edition) {
    this.#edition = edition;
    return this.#fit();
  }

  /** @param {Partial<ScoreSettings>} changes */
  async change(changes) {
    const { score } = this;
    if (!score) return;
    const { chords, parts, pins, ...usual } = { ...settingsOf(score), ...changes };
    if (this.#loan) Object.assign(this.#loan.settings, changes);
    const settings = { ...score.settings, ...usual, ...changes };
    score.settings = settings;
    this.#tellLayout();
    await Promise.all([
      this.#fit(),
      library.update("scores", score.id, (held) => ({
        settings: { ...usual, ...held.settings, ...changes },
      })),
      Object.keys(changes).some((name) => name in usual) && (async () => prefer(usual))(),
    ]);
  }

  /**
   * For the demonstration: until `giveBack`, neither these settings nor the place are stored.
   * @param {Partial<ScoreSettings>} settings
   */
  async borrow(settings) {
    this.#savePlace();
    this.#loan ??= { place: this.#place, settings: {} };
    Object.assign(this.#loan.settings, settings);
    await this.#fit();
  }

  async giveBack() {
    if (!this.#loan) return;
    this.goToBar(this.#loan.place);
    this.#loan = null;
    await this.#fit();
  }

  /** @param {import("../python.js").Showing} showing */
  show({ layout, bar, offset, notes, page, scene, behind }) {
    const { sheet, piece } = this;
    const { arrangement } = sheet;
    if (layout !== this.#layout || !arrangement || !piece) return false;
    if (behind) sheet.spare();
    const nextBar = scene?.next_bar ?? null;
    const before = { stop: this.#stop, offset: sheet.offset, hasInsert: sheet.hasInsert };
    if (page !== this.#stop) this.#uncover();
    if (arrangement.frame.view === "line" && scene && bar === page) this.#glideTo(bar, offset ?? 0);
    else if (typeof scene?.top_line === "number")
      sheet.moveTo(arrangement.offsetOf(scene.top_line + 1), true);
    else if (page !== this.#stop) sheet.moveTo(arrangement.offsetOf(page), true);
    this.#stop = page;
    this.#point(bar, notes, nextBar);
    if (this.#halfByHand && bar && covers(arrangement, this.#halfByHand, bar))
      this.#halfByHand = null;
    if (scene) {
      const insert = scene.insert ?? glimpse(arrangement, this.barsInSight, nextBar);
      sheet.layOver(insert ?? this.#halfByHand, insert ? this.#caption(scene) : "");
    }
    this.#noteOwnTurn(arrangement, before, scene?.skip_bar ? null : scene?.insert);
    if (bar && arrangement.isPaged)
      this.ownTurn.hear(`${bar} ${offset}`, arrangement.stopOf(bar) === page);
    sheet.expect(nextBar && arrangement.offsetOf(arrangement.stopOf(nextBar)));
    this.#moved();
    return true;
  }

  /** @param {number} bar */
  goToBar(bar) {
    const { arrangement } = this.sheet;
    this.#point(bar, []);
    this.#place = bar;
    this.ownTurn.forget();
    this.#python.tell("go_to_bar", { bar, layout: ++this.#layout });
    if (!arrangement) return;
    const { first, last } = this.barsInSight;
    this.#stop = arrangement.stopOf(bar);
    this.#uncover();
    if (bar < first || bar > last) this.sheet.moveTo(arrangement.offsetOf(this.#stop), true);
    this.#moved();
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
    const stop = arrangement.turnFrom(sheet.offset, direction);
    if (arrangement.frame.view === "half") {
      if (sheet.hasInsert && direction < 0) return this.#turnedByHand(this.#stop);
      const half =
        stop && direction > 0 && !sheet.hasInsert && topHalf(arrangement, this.#stop, stop);
      if (half) {
        this.#turnedByHand(this.#stop);
        this.#halfByHand = half;
        return sheet.layOver(half);
      }
    }
    if (stop === null) return this.onPastEnd(direction);
    this.#turnTo(arrangement, stop);
  }

  /**
   * @param {Arrangement} arrangement
   * @param {number} stop
   */
  #turnTo(arrangement, stop) {
    if (arrangement !== this.sheet.arrangement) return;
    this.sheet.moveTo(arrangement.offsetOf(stop), true);
    this.#turnedByHand(stop);
  }

  /**
   * @param {Arrangement} arrangement
   * @param {{stop: number, offset: number, hasInsert: boolean}} before Python's latest word
   * @param {import("../python.js").Insert | null} [insert]
   */
  #noteOwnTurn(arrangement, before, insert) {
    const { ownTurn, sheet } = this;
    const direction = Math.sign(
      arrangement.isVertical ? sheet.offset - before.offset : this.#stop - before.stop,
    );
    const isHalfTurned =
      arrangement.frame.view === "half" &&
      insert &&
      arrangement.box(insert.first_line).page > this.#stop;
    if (!arrangement.isPaged) {
      if (direction) ownTurn.noteGlide(direction);
    } else if (direction) ownTurn.note(direction, () => this.#turnTo(arrangement, before.stop));
    else if (isHalfTurned && !before.hasInsert) ownTurn.note(1);
  }

  #uncover() {
    this.#halfByHand = null;
    this.sheet.layOver(null);
  }

  /** @param {number} stop */
  #turnedByHand(stop) {
    this.#stop = stop;
    this.#uncover();
    this.#python.tell("turn_by_hand", { page: stop, layout: ++this.#layout });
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
    if (!arrangement || !box?.line.bars[0] || !this.piece) return;
    const x = box.x + (xOf(this.piece, box.line.bars[0], offset) - box.line.left) * box.scale;
    const { least, usual, most } = CURSOR_ACROSS;
    const { screen } = arrangement;
    this.sheet.keepUp(x - usual * screen, (most - usual) * screen, (usual - least) * screen);
  }

  /** Resolves once the music is set for the screen as it now is. */
  async #fit() {
    const { score, piece } = this;
    const frame = frameOf(this.settings, this.#element);
    const fitted = JSON.stringify([score?.id, frame, this.#edition?.name]);
    if (!score || !piece || !frame.width || !frame.height) return;
    if (fitted !== this.#fitted) {
      this.#fitted = fitted;
      this.#fitting = this.#engrave(score, piece, frame);
    }
    for (let awaited; awaited !== this.#fitting; ) {
      awaited = this.#fitting;
      await awaited;
    }
  }

  /**
   * @param {import("../storage/library.js").Score} score
   * @param {import("../storage/pieces.js").Piece} piece
   * @param {import("./arrangement.js").Frame} frame
   */
  async #engrave(score, piece, frame) {
    const fitted = this.#fitted;
    this.#element.ariaBusy = "true";
    this.#engraver.cancel();
    const width = lineWidth(frame);
    const key = `${score.id} ${width} ${this.#edition?.name ?? ""}`;
    let engraving =
      key === this.#engraved?.key ? this.#engraved.engraving : await recall("engravings", key);
    if (!engraving && fitted === this.#fitted) {
      const order = {
        musicxml: this.#edition?.musicxml ?? piece.musicxml,
        bars: piece.bars,
        width,
      };
      engraving = await whileBusy("Setting the page", (progress) =>
        this.#engraver.engrave(order, progress),
      );
      if (engraving) void keep("engravings", key, engraving);
    }
    if (!engraving || fitted !== this.#fitted || piece !== this.piece) return;
    this.#engraved = { key, engraving };
    this.#element.ariaBusy = "false";
    const arrangement = new Arrangement(engraving.lines, frame);
    this.#uncover();
    this.sheet.load(engraving, arrangement);
    this.#stop = arrangement.stopOf(this.#place);
    this.sheet.moveTo(arrangement.offsetOf(this.#stop));
    this.#tellLayout();
    this.#moved();
  }

  #tellLayout() {
    const { piece } = this;
    const { arrangement } = this.sheet;
    if (!arrangement || !piece) return;
    const { lead, pins } = this.settings;
    const drawnPins = pins.map(([last, bar]) => [barAt(piece, last, Infinity), barAt(piece, bar)]);
    const screen = { ...arrangement.describe(), lead, pins: drawnPins };
    this.#python.tell("lay_out", { screen, page: this.#stop, layout: ++this.#layout });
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
    const { arrangement, offset } = this.sheet;
    if (!arrangement) return;
    const page = String(
      Math.min(Math.round(offset / arrangement.screen) + 1, arrangement.screenCount),
    );
    if (page !== this.#element.dataset.page) this.#element.dataset.page = page;
    const { first, last } = this.barsInSight;
    const isShown = (/** @type {number} */ bar) => bar >= first && bar <= last;
    const bar = this.cursor.bar ?? 0;
    if (bar !== this.#lastBar && isShown(bar)) this.#place = bar;
    else if (!isShown(this.#place)) this.#place = isShown(bar) ? bar : first;
    this.#lastBar = bar;
    this.#saveTimer ||= setTimeout(() => this.#savePlace(), SAVE_DELAY_MS);
    this.onMove();
  }

  #savePlace() {
    clearTimeout(this.#saveTimer);
    this.#saveTimer = 0;
    const place = this.piece?.bars[this.startingBar - 1]?.written;
    if (!this.score || this.#loan || !place || place === this.score.place) return;
    this.score.place = place;
    void library.noteUse(this.score.id, { place });
  }

  #listening() {
    const { method, a4, calibration } = preferences();
    return { method, a4, calibration, parts: this.settings.parts };
  }
}
