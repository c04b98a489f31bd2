// The pictures in a printed score's lines. They are drawn in tiles, nearest to the screen first, and
// a tile is let go once no line that shows it is left.

import { make, svg } from "../../dom.js";
import { Problem, report } from "../../notice.js";
import { ErrandWorker } from "../errand.js";
import { bend } from "./flattening.js";

const PATIENCE_SECONDS = 60;
const MOST_TILE_PIXELS = 6_000_000;
const MOST_CANVAS_PIXELS = 16_000_000; // Safari's limit
const MEASURING_PIXELS = 400; // across a leaf
const BLOCK = 0.62; // in staff spaces: see whitening.js
const MARGIN = 0.012; // of a leaf's width, around its ink
// Staff lines that are thinner than a pixel would break up, so such a page is worked on larger.
const LEAST_SPACE_PIXELS = 11;
const OVERSAMPLING = 1.15; // of a page that is straightened
const SWEEP_MS = 700;
const NOT_SHOWN = "Turnleaf could not show that page: check your connection and open it again.";

/**
 * @typedef {import("./flattening.js").Rect} Rect
 * @typedef {import("./leaves.js").Leaf} Leaf
 * @typedef {import("./printed-line.js").Part} Part
 * @typedef {{leaf: Leaf, parts: () => Part[]}} Subject
 * @typedef {{key: string, rect: Rect, dots: number}} Plan of a tile
 * @typedef {{bitmap: ImageBitmap, isFresh: boolean}} Tile
 * @typedef {Subject & {keys: string[] | null}} Painting with the keys of its tiles, once it has them
 */

const worker = new ErrandWorker(new URL("ink-worker.js", import.meta.url), PATIENCE_SECONDS);
let working = worker.run("load").catch(console.warn);

export class Pictures {
  /** A whole leaf's margins have been found, so things can be placed on it. */
  onMeasured = () => {};

  #draw;
  /** @type {Map<string, Tile>} */
  #tiles = new Map();
  /** @type {Map<SVGElement, Painting>} */
  #paintings = new Map();
  /** The pages that cannot be drawn. @type {Map<number, unknown>} */
  #failures = new Map();
  #ink = inkColour();
  #isAtWork = false;
  #isClosed = false;
  #sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
  #theme = new MutationObserver(() => this.#recolour());

  /** @param {import("../document.js").Document["draw"]} draw takes the score's own page numbers */
  constructor(draw) {
    this.#draw = draw;
    this.#theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  }

  close() {
    this.#isClosed = true;
    clearInterval(this.#sweeper);
    this.#theme.disconnect();
    for (const holder of this.#paintings.keys()) empty(holder);
    for (const { bitmap } of this.#tiles.values()) bitmap.close();
    this.#paintings.clear();
    this.#tiles.clear();
  }

  /**
   * At once if its tiles are at hand, and otherwise soon.
   * @param {SVGElement} holder
   * @param {Leaf} leaf
   * @param {() => Part[]} parts
   */
  paint(holder, leaf, parts) {
    const painting = { leaf, parts, keys: null };
    this.#paintings.set(holder, painting);
    if (!this.#fill(holder, painting)) void this.#work();
  }

  /**
   * So that these can be painted at once.
   * @param {Subject[]} subjects
   */
  async prepare(subjects) {
    for (const subject of subjects) await this.#make(subject);
  }

  /** @param {number} page */
  hasFailed(page) {
    return this.#failures.has(page);
  }

  async #work() {
    if (this.#isAtWork) return;
    this.#isAtWork = true;
    await Promise.resolve(); // until the sheet has moved to where it is going
    for (;;) {
      const waiting = [...this.#paintings].filter(
        ([holder, painting]) =>
          holder.isConnected && !painting.keys && !this.#fill(holder, painting),
      );
      const distances = waiting.map(([holder]) => distanceOf(holder));
      const [, nearest] = waiting[distances.indexOf(Math.min(...distances))] ?? [];
      if (!nearest) break;
      await this.#make(nearest);
    }
    this.#isAtWork = false;
  }

  /**
   * The worker does one thing at a time.
   * @param {Subject} subject
   */
  #make({ leaf, parts }) {
    working = working.then(async () => {
      if (this.#isClosed || this.#failures.has(leaf.page)) return;
      try {
        if (!leaf.bounds) await this.#measure(leaf);
        for (const part of parts()) await this.#makeTile(leaf, part);
      } catch (cause) {
        this.#failures.set(leaf.page, cause);
        if (!(cause instanceof Problem) && !this.#isClosed)
          report(new Problem(NOT_SHOWN, { cause }));
      }
    });
    return working;
  }

  /** @param {Leaf} leaf */
  async #measure(leaf) {
    const [left, right] = leaf.side;
    const whole = await this.#draw(leaf.page, {
      width: Math.round(MEASURING_PIXELS / (right - left)),
      quarterTurns: leaf.quarter_turns,
    });
    const { width: dots, height } = whole;
    const start = Math.round(left * dots);
    const bitmap = await createImageBitmap(
      whole,
      start,
      0,
      Math.round(right * dots) - start,
      height,
    );
    whole.close();
    const measuring = worker.run("measure", { bitmap, block: BLOCK * leaf.space * dots });
    const { inked, isPicture, isSoiled } = await measuring.finally(() => bitmap.close());
    const margin = MARGIN * (right - left);
    Object.assign(leaf, { isPicture, isSoiled });
    leaf.height = height / dots;
    leaf.bounds = inked
      ? [
          Math.max(left + inked[0] / dots - margin, left),
          Math.max(inked[1] / dots - margin, 0),
          Math.min(left + inked[2] / dots + margin, right),
          Math.min(inked[3] / dots + margin, leaf.height),
        ]
      : [left, 0, right, leaf.height];
    this.onMeasured();
  }

  /**
   * @param {Leaf} leaf
   * @param {Part} part
   */
  async #makeTile(leaf, part) {
    const [{ key, rect, dots }, ink] = [this.#plan(leaf, part), this.#ink];
    const held = this.#tiles.get(key);
    if (held) held.isFresh = true;
    if (held || part.drawing) return;
    const { mesh, quarter_turns: quarterTurns } = leaf;
    const [width, height] = pixelsIn(rect, dots);
    const crop = leaf.isPicture ? rect : snapped(around(leaf, rect), dots);
    const isCoarse = (mesh || leaf.isSoiled) && leaf.space * dots < LEAST_SPACE_PIXELS;
    const times = isCoarse && !leaf.isPicture ? 2 : 1;
    const across = times * pixelsIn(crop, mesh && times === 1 ? dots * OVERSAMPLING : dots)[0];
    let bitmap = await this.#draw(leaf.page, { width: across, crop, quarterTurns });
    if (!leaf.isPicture) {
      const drawn = bitmap;
      const inking = {
        bitmap,
        crop,
        rect,
        width,
        height,
        times,
        mesh,
        block: BLOCK * leaf.space,
        ink,
      };
      bitmap = await worker.run("ink", inking).finally(() => drawn.close());
    }
    if (this.#isClosed) bitmap.close();
    else this.#tiles.set(key, { bitmap, isFresh: true });
  }

  /**
   * @param {Leaf} leaf
   * @param {Part} part
   * @returns {Plan}
   */
  #plan({ page, quarter_turns, mesh }, part) {
    const area = (/** @type {Rect} */ rect) => pixelsIn(rect, part.dots).reduce((a, b) => a * b);
    const wanted = part.tiles.find((tile) => area(tile) <= MOST_TILE_PIXELS) ?? part.rect;
    const rect = snapped(wanted, part.dots);
    const dots = part.dots * Math.min(1, Math.sqrt(MOST_CANVAS_PIXELS / area(rect)));
    const numbers = [...rect, dots, mesh?.tops[1] ?? 0].map((number) => number.toFixed(5));
    return { key: `${page} ${quarter_turns} ${numbers} ${this.#ink}`, rect, dots };
  }

  /**
   * @param {SVGElement} holder
   * @param {Painting} painting
   * @returns {boolean} whether all that it needs was at hand
   */
  #fill(holder, painting) {
    const { leaf } = painting;
    const plans = painting.parts().map((part) => ({ part, ...this.#plan(leaf, part) }));
    const isAtHand = plans.every(({ part, key }) => part.drawing || this.#tiles.has(key));
    const failure = this.#failures.get(leaf.page);
    if (!(leaf.bounds && isAtHand) && !failure) return false;
    empty(holder);
    painting.keys = plans.map(({ key }) => key);
    if (failure) holder.append(sentenceFor(failure, holder));
    for (const { part, ...plan } of failure ? [] : plans) {
      const tile = this.#tiles.get(plan.key);
      holder.append(
        part.drawing?.() ?? copyOf(/** @type {Tile} */ (tile).bitmap, plan, part, holder),
      );
    }
    return true;
  }

  /** A tile outlasts its lines by one sweep, since a new layout draws most of them again. */
  #sweep() {
    for (const holder of this.#paintings.keys()) {
      if (holder.isConnected) continue;
      empty(holder);
      this.#paintings.delete(holder);
    }
    const used = new Set(
      [...this.#paintings.values()].flatMap(
        ({ keys, leaf, parts }) => keys ?? parts().map((part) => this.#plan(leaf, part).key),
      ),
    );
    for (const [key, tile] of this.#tiles) {
      if (!used.has(key) && !tile.isFresh) {
        tile.bitmap.close();
        this.#tiles.delete(key);
      }
      tile.isFresh = used.has(key);
    }
  }

  #recolour() {
    if (`${inkColour()}` === `${this.#ink}`) return;
    this.#ink = inkColour();
    for (const [holder, painting] of this.#paintings) {
      if (painting.leaf.isPicture) continue;
      painting.keys = null;
      for (const canvas of holder.querySelectorAll("canvas")) dye(canvas, this.#ink);
    }
    void this.#work();
  }
}

/**
 * @param {ImageBitmap} bitmap
 * @param {Plan} tile
 * @param {Part} part
 * @param {SVGElement} holder
 */
function copyOf(bitmap, tile, { rect, blank, x, y, width, height }, holder) {
  const [across, down] = pixelsIn(rect, tile.dots);
  const canvas = make("canvas", { width: across, height: down });
  const [left, top] = pixelsIn(
    [tile.rect[0], tile.rect[1], rect[0], rect[1]],
    tile.dots,
    -Infinity,
  );
  // Kept off the GPU, which a tablet empties while another app is in front.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context?.drawImage(bitmap, -left, -top);
  if (blank) context?.clearRect(0, 0, ...pixelsIn(blank, tile.dots));
  // Safari draws a canvas as if no SVG around it were scaled, so this is measured in pixels.
  const line = holder.ownerSVGElement;
  const pixels = Number.parseFloat(line?.getAttribute("width") ?? line?.style.width ?? "");
  const scale = pixels / (line?.viewBox.baseVal.width ?? 0) || 1;
  const place = { x: x * scale, y: y * scale, width: width * scale, height: height * scale };
  return svg("foreignObject", { ...place, transform: `scale(${1 / scale})` }, canvas);
}

/**
 * It does until the page has been drawn again, with its coloured ink.
 * @param {HTMLCanvasElement} canvas
 * @param {number[]} ink
 */
function dye(canvas, ink) {
  const context = canvas.getContext("2d");
  if (!context) return;
  Object.assign(context, { globalCompositeOperation: "source-in", fillStyle: `rgb(${ink})` });
  context.fillRect(0, 0, canvas.width, canvas.height);
}

/**
 * A damaged page says so in its own place.
 * @param {unknown} failure
 * @param {SVGElement} holder
 */
function sentenceFor(failure, holder) {
  const { width = 0, height = 0 } = holder.ownerSVGElement?.viewBox.baseVal ?? {};
  const words = failure instanceof Problem ? failure.message : NOT_SHOWN;
  return svg("foreignObject", { width, height }, make("p", {}, words));
}

/**
 * A canvas's memory is otherwise held until it is collected.
 * @param {SVGElement} holder
 */
function empty(holder) {
  for (const canvas of holder.querySelectorAll("canvas")) canvas.width = 0;
  holder.replaceChildren();
}

/**
 * From the screen, where what is to come is nearer than what has been.
 * @param {SVGElement} holder
 */
function distanceOf(holder) {
  const { left, right, top, bottom } = (holder.ownerSVGElement ?? holder).getBoundingClientRect();
  const ahead = Math.max(left - innerWidth + 1, top - innerHeight + 1, 0);
  return Math.max(
    ahead,
    right <= 0 ? innerWidth / 2 - right : 0,
    bottom <= 0 ? innerHeight / 2 - bottom : 0,
  );
}

/**
 * What the real page has of a rectangle of the flat one, and enough more to judge its paper by.
 * @param {Leaf} leaf
 * @param {Rect} rect
 * @returns {Rect}
 */
function around({ mesh, space, height }, [left, top, right, bottom]) {
  const points = [0, 0.25, 0.5, 0.75, 1].flatMap((share) =>
    [top, (top + bottom) / 2, bottom].map((y) =>
      bend(mesh, { x: left + share * (right - left), y }),
    ),
  );
  const [xs, ys, more] = [points.map(({ x }) => x), points.map(({ y }) => y), 2 * space];
  return [
    Math.max(Math.min(...xs) - more, 0),
    Math.max(Math.min(...ys) - more, 0),
    Math.min(Math.max(...xs) + more, 1),
    Math.min(Math.max(...ys) + more, height),
  ];
}

/**
 * @param {Rect} rect
 * @param {number} dots
 */
function snapped(rect, dots) {
  return /** @type {Rect} */ (rect.map((edge) => Math.round(edge * dots) / dots));
}

/**
 * @param {Rect} rect
 * @param {number} dots
 * @returns {[width: number, height: number]}
 */
function pixelsIn([left, top, right, bottom], dots, least = 1) {
  const count = (/** @type {number} */ length) => Math.max(Math.round(length * dots), least);
  return [count(right - left), count(bottom - top)];
}

function inkColour() {
  return (getComputedStyle(document.documentElement).color.match(/\d+/g) ?? [])
    .slice(0, 3)
    .map(Number);
}
