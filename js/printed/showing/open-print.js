// The printed score on the stand. It shows at once, and is assembled again as its pages are read,
// corrected or taught, at moments that will not disturb the player.

import { ask } from "../../dialogs.js";
import { guarded, inform, Problem, whileBusy } from "../../notice.js";
import { Interrupted } from "../../python.js";
import * as library from "../../storage/library.js";
import { printedFiles, printedPages } from "../../storage/printed.js";
import { assemble, lastAssembly, reaches } from "../assembly.js";
import { openDocument } from "../document.js";
import * as reading from "../reading.js";
import { pageAnchors } from "./page-anchors.js";
import { Pictures } from "./pictures.js";
import { PrintedSource } from "./printed-source.js";
import { ReadingProgress } from "./progress.js";

const LOOK_MS = 250;
const REST = 8; // times as long as an assembly took, before another that nobody is waiting for
const WHOLE_PAGES = /** @type {const} */ ({ view: "page", zoom: 1, spread: false });
const NO_MUSIC = "Turnleaf found no music here that it can read, so turn these pages by hand.";
const NOT_YET = "No notes have been read near this page yet: try again in a moment.";

/**
 * @typedef {import("../assembly.js").Assembly} Assembly
 * @typedef {import("../../storage/library.js").ScoreSettings} ScoreSettings
 * @typedef {import("../../stand/stand.js").Stand} Stand
 */

/**
 * @param {import("../../python.js").Python} python
 * @param {Stand} stand
 * @param {library.Score} score
 */
export async function openPrint(python, stand, score) {
  const [{ blobs, numbers }, assembly] = await Promise.all([
    printedFiles(score),
    lastAssembly(score),
  ]);
  return new OpenPrint(python, stand, score, assembly, await openDocument(blobs), numbers);
}

export class OpenPrint {
  /** Goes with the news that nothing can be read. @type {Parameters<typeof inform>[1]} */
  remedy;

  #python;
  #stand;
  #score;
  #assembly;
  #pictures;
  #progress = new ReadingProgress();
  /** @type {Set<() => void>} */
  #watchers = new Set();
  /** What to undo on closing. @type {(() => void)[]} */
  #stops = [];
  #isClosed = false;
  #holds = 0;
  /** The pages that have changed since the latest assembly began; 0 stands for any. */
  #news = new Set([0]);
  #restUntil = 0;
  /** @type {Promise<void>} */
  #work = Promise.resolve();
  #isAtWork = false;
  #lookedAt = 0;

  /**
   * @param {import("../../python.js").Python} python
   * @param {Stand} stand
   * @param {library.Score} score
   * @param {Assembly} assembly
   * @param {import("../document.js").Document} file
   * @param {number[]} numbers the file's, for each of the score's pages
   */
  constructor(python, stand, score, assembly, file, numbers) {
    this.#python = python;
    this.#stand = stand;
    this.#score = score;
    this.#assembly = assembly;
    this.pages = printedPages(score);
    this.#pictures = new Pictures((page, options) => file.draw(numbers[page - 1] ?? 1, options));
    this.#pictures.onMeasured = () => stand.marks.redraw();
    this.#stops.push(() => file.close());
    this.anchors = pageAnchors(score, this.pages);
    this.source = new PrintedSource(library.newId(), this.pages, assembly, this.#pictures);
    this.source.place = () => stand.place;
  }

  get piece() {
    return this.#assembly.piece;
  }

  get geometries() {
    return this.#assembly.geometries;
  }

  /** It differs whenever the Piece does. */
  get version() {
    return `${this.#assembly.made} ${this.piece.print.followed}`;
  }

  get pageInSight() {
    return this.source.printing.bandAt(this.#stand.place).leaf.page;
  }

  /** Whether the screen has bars that have been read. */
  get showsBars() {
    const { arrangement, offset } = this.#stand.sheet;
    return Boolean(arrangement?.inSight(offset).some(({ line }) => line.print?.read));
  }

  /** Whether the page in sight could not be drawn, which it says in its own place. */
  get showsFailure() {
    return this.#pictures.hasFailed(this.pageInSight);
  }

  /** Whether the last note that Python knows of is the score's last. */
  get hasEnding() {
    const { followed, pages } = this.piece.print;
    const later = pages.slice(this.pageInSight);
    return followed[1] === pages.length && later.every(({ state }) => state !== "unread");
  }

  /** It is on the stand. */
  begin() {
    const look = setInterval(() => this.#look(), LOOK_MS);
    this.#stops.push(
      () => clearInterval(look),
      reading.watch(({ file, page }) => {
        const index = this.pages.findIndex((own) => own.file === file && own.page === page);
        if (index < 0) return;
        this.#news.add(index + 1);
        void this.#progress.show(this.pages);
      }),
      reading.watchProblem(() => this.#progress.show(this.pages)),
      () => reading.lookAt([], 0),
    );
    void this.#progress.show(this.pages);
    if (!this.#score.opened) this.mentionSilence();
    this.#look();
  }

  close() {
    this.#isClosed = true;
    for (const stop of this.#stops.splice(0)) stop();
    this.#pictures.close();
    this.#progress.close();
  }

  /** A correction or a lesson has changed. */
  noteChange() {
    this.#news.add(0);
    this.#look();
  }

  /** @param {() => void} watcher is told of each move, and of each new Piece */
  watch(watcher) {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  moved() {
    const page = this.pageInSight;
    if (page !== this.#lookedAt) reading.lookAt(this.pages, page - 1);
    this.#lookedAt = page;
    for (const watcher of this.#watchers) watcher();
  }

  /** @returns {() => void} until this is called, the bars keep their numbers */
  hold() {
    let isHeld = true;
    this.#holds++;
    return () => {
      if (isHeld) this.#holds--;
      isHeld = false;
    };
  }

  /**
   * For teaching: a whole page to a screen, with the bars held as they are. None of it is stored.
   * @returns {Promise<() => Promise<void>>} what puts it back
   */
  async showWhole() {
    const release = this.hold();
    const become = async (/** @type {boolean} */ isWhole) => {
      this.source.isWhole = isWhole;
      if (!this.#isClosed) await this.#show(this.#assembly);
      if (!this.#isClosed) await this.#stand.draw(this.source);
    };
    await become(true);
    return () => become(false).finally(release);
  }

  /** Resolves once the stand shows all that is now known. */
  refresh() {
    const renewing = this.#work.then(() => this.#renew());
    this.#work = renewing.catch(() => {});
    return renewing;
  }

  /** Resolves once Python has the score, with or without notes. */
  async whenOpen() {
    if (!this.piece.packed) await this.refresh();
  }

  /**
   * Rejects if there is nothing to listen for.
   * @param {number} count of pages, from the one in sight, that are worth waiting for
   */
  async whenRead(count) {
    const pages = this.pages.slice(this.pageInSight - 1, this.pageInSight - 1 + count);
    await whileBusy("Reading the pages", async (progress) => {
      while (!this.#isClosed) {
        const { read, total, problem } = await reading.progressOf(pages);
        if (read === total || problem) break;
        progress(read / total);
        await pause();
      }
      await this.refresh();
    });
    if (!this.piece.print.hasNotes) throw new Problem(this.#isSilent ? NO_MUSIC : NOT_YET);
  }

  mentionSilence() {
    if (this.#isSilent) inform(NO_MUSIC, this.remedy);
  }

  /** @param {number} page */
  goToPage(page) {
    this.#stand.turnToPlace(this.source.printing.startOf(page));
  }

  async askForPage() {
    const field = { label: "Page number", inputMode: "numeric", action: "Go" };
    const typed = await ask("Go to a page", field);
    const { arrangement } = this.#stand.sheet;
    if (!typed || !arrangement) return;
    // The numbers are the toolbar's, which are the file's own at the usual size.
    const { screenCount, isPaged, extent, boxes } = arrangement;
    const last = isPaged ? arrangement.box(Infinity).screen : screenCount;
    if (!/^[1-9]\d*$/.test(typed) || Number(typed) > last)
      throw new Problem(`There is no page ${typed}: the last one is ${last}.`);
    const offset = (Number(typed) - 1) * extent;
    const box = boxes.find((each) => arrangement.start(each) >= offset);
    this.#stand.turnToPlace((box ?? arrangement.box(Infinity)).firstBar);
  }

  /** Where the player left off. */
  recall() {
    const { spot } = this.#score;
    const { printing } = this.source;
    return (spot && printing.placeOf(spot)) ?? printing.startOf(1);
  }

  /** @param {number} place */
  remember(place) {
    const { printing } = this.source;
    const isFinished = place === this.piece.bars.length && printing.bandAt(place).read;
    const spot = printing.spotOf(isFinished ? 1 : place);
    if (JSON.stringify(spot) === JSON.stringify(this.#score.spot)) return;
    this.#score.spot = spot;
    void library.noteUse(this.#score.id, { spot });
  }

  /**
   * Print cannot be engraved afresh, and its pins are kept on the page.
   * @returns {Partial<ScoreSettings>}
   */
  get settings() {
    const { printing } = this.source;
    const pins = (this.#score.settings.pinSpots ?? []).flatMap((spots) => {
      const [last, bar] = spots.map((spot) => printing.placeOf(spot));
      const isRead = last && bar && printing.bandAt(last).read && printing.bandAt(bar).read;
      return isRead ? [/** @type {[number, number]} */ ([last, bar])] : [];
    });
    return { chords: "off", shown: null, pins, ...(this.source.isWhole && WHOLE_PAGES) };
  }

  /**
   * @param {Partial<ScoreSettings>} changes
   * @returns {Partial<ScoreSettings>} as they are stored
   */
  storable({ pins, ...others }) {
    const { printing } = this.source;
    if (!pins) return others;
    return { ...others, pinSpots: pins.map(([a, b]) => [printing.spotOf(a), printing.spotOf(b)]) };
  }

  get #isSilent() {
    const { hasNotes, pages, followed } = this.piece.print;
    const isWhole =
      followed[1] - followed[0] + 1 === pages.length || !this.piece.print.lines.length;
    return !hasNotes && isWhole && pages.every(({ state }) => state !== "unread");
  }

  /** Assembling holds up Python, so while it listens that waits until the player needs it. */
  #look() {
    if (this.#isAtWork || this.#holds || this.#python.state === "failed") return;
    const page = this.pageInSight;
    const [ahead] = this.piece.print.pages.flatMap(({ state }, index) =>
      index >= page && state !== "blank" ? index + 1 : [],
    );
    const isNeeded =
      [0, page - 1, page, ahead ?? 0].some((near) => this.#news.has(near)) ||
      !reaches(this.#assembly, page, this.#python.watched);
    const isFree = !this.#python.watched && performance.now() > this.#restUntil;
    if (!isNeeded && !(this.#news.size && isFree)) return;
    this.#isAtWork = true;
    const refreshing = guarded(() =>
      this.refresh().catch((problem) => {
        if (problem instanceof Interrupted) this.#news.add(0);
        else if (this.#python.state !== "failed") throw problem;
      }),
    );
    void refreshing().then(() => (this.#isAtWork = false));
  }

  async #renew() {
    await this.#python.ready;
    if (this.#isClosed) return;
    const begun = performance.now();
    this.#news.clear();
    const assembly = await assemble(this.#python, this.#score, this.pageInSight, this.#assembly);
    this.#restUntil = performance.now() + REST * (performance.now() - begun);
    if (assembly === this.#assembly) return;
    const mustWait = () => this.piece.packed && (this.#holds || this.#stand.isInFlux);
    while (!this.#isClosed && mustWait()) await pause();
    if (this.#isClosed) return;
    await this.#show(assembly);
    this.mentionSilence();
  }

  /** @param {Assembly} assembly */
  async #show(assembly) {
    const [stand, source] = [this.#stand, this.source];
    const { arrangement, onScreen } = stand.sheet;
    const inSight = onScreen.map(({ line }) => line.print?.page ?? 0);
    const printing = source.printingOf(assembly, inSight);
    const place = printing.carry(source.printing, stand.place);
    if (arrangement) await source.prepare(arrangement.frame, place, printing);
    if (this.#isClosed) return;
    const before = source.printing;
    const { page } = before.bandAt(stand.cursor.bar ?? 1).leaf;
    const { hasNotes, followed } = this.piece.print;
    const isFollowed =
      this.#python.watched && hasNotes && page >= followed[0] && page <= followed[1];
    [this.#assembly, source.printing] = [assembly, printing];
    stand.renew(assembly.piece, (old) => printing.carry(before, old), isFollowed);
  }
}

function pause() {
  return new Promise((resolve) => setTimeout(resolve, LOOK_MS));
}
