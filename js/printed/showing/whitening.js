// Tells ink from paper, whatever the light. Paper is the brightest thing near each place.

const CLOSING_BLOCKS = 4; // anything dark that is narrower than twice this is ink
// A typeset page or a white scan. `white` and `black` are shares of the paper's brightness.
const CLEAN = { paper: 245, leastShare: 0.95, white: 0.97, black: 0.12 };
// Where all the ink is pale, as with pencil, its darker strokes are taken for black.
const SOILED = { white: 0.84, black: 0.36, palestBlack: 0.6, darker: 0.2, leastInked: 0.01 };
const LEAST_CHROMA = 0.14; // any less is a camera's noise, or the lamp's colour
const PAPER = { darkest: 70, leastShare: 0.55, mostSaturation: 0.5, unlikeness: 0.15 };
const MOST_TINT = 0.7; // so that coloured ink shows on dark paper too
const SAMPLING_BLOCKS = 7;
const BLACK = [0, 0, 0];
const DIMMEST = 0.3; // of the usual paper: between lit places, anything darker is a drawing
const INKED = { strength: 0.3, leastPixels: 2, edge: 0.012, border: 0.5 };

/** The colour of the paper, in square blocks. */
export class Paper {
  /**
   * @param {ImageData} image
   * @param {number} block its side in pixels: a little over half a staff space
   */
  constructor(image, block) {
    this.image = image;
    this.pixels = new Int32Array(image.data.buffer);
    this.block = Math.max(Math.round(block), 2);
    this.columns = Math.ceil(image.width / this.block);
    this.rows = Math.ceil(image.height / this.block);
    const green = closed(this.#brightest(1), this.columns);
    const middle = green.filter((_, index) => this.#isCentral(index)).sort();
    this.brightness = middle[middle.length >> 1] ?? 255;
    const inner = (this.columns - 2) * (this.rows - 2); // the outermost are dark: see `closed`
    this.isClean = green.filter((level) => level >= CLEAN.paper).length >= CLEAN.leastShare * inner;
    this.red = this.#under(() => closed(this.#brightest(0), this.columns));
    this.green = this.#under(() => green);
    this.blue = this.#under(() => closed(this.#brightest(2), this.columns));
    this.white = this.isClean ? CLEAN.white : SOILED.white;
    this.range = this.white - (this.isClean ? CLEAN.black : this.#black());
  }

  /** Not so a coloured cover, or a picture of something else. */
  get isMostlyBare() {
    if (this.isClean) return true;
    const samples = this.#samples();
    const bare = samples.filter(
      ({ colour, share }) =>
        Math.min(...colour) > (1 - PAPER.mostSaturation) * Math.max(...colour) &&
        Math.abs(share - 1) < PAPER.unlikeness,
    );
    return this.brightness > PAPER.darkest && bare.length > PAPER.leastShare * samples.length;
  }

  /**
   * Turns a pixel from here into ink on a clear ground, in place.
   * @param {Uint8ClampedArray} pixels
   * @param {number} index of its red
   * @param {number} x where it came from
   * @param {number} y
   * @param {number[]} ink the colour that black becomes
   */
  lift(pixels, index, x, y, ink) {
    const block = ((y / this.block) | 0) * this.columns + ((x / this.block) | 0);
    const red = (pixels[index] ?? 0) / (this.red[block] || 1);
    const green = (pixels[index + 1] ?? 0) / (this.green[block] || 1);
    const blue = (pixels[index + 2] ?? 0) / (this.blue[block] || 1);
    const least = Math.min(red, green, blue);
    pixels[index + 3] = 0;
    if (least >= this.white) return;
    const chroma = Math.max(red, green, blue) - least;
    const tint = Math.min(
      Math.max(chroma - LEAST_CHROMA, 0) / (1 - least) / (1 - LEAST_CHROMA),
      MOST_TINT,
    );
    const hue = tint && (255 * tint) / chroma;
    pixels[index] = (ink[0] ?? 0) * (1 - tint) + (red - least) * hue;
    pixels[index + 1] = (ink[1] ?? 0) * (1 - tint) + (green - least) * hue;
    pixels[index + 2] = (ink[2] ?? 0) * (1 - tint) + (blue - least) * hue;
    pixels[index + 3] = (255 * (this.white - (tint ? least : green))) / this.range;
  }

  /**
   * Without the margins, or a scanner's black border.
   * @returns {import("./flattening.js").Rect | null} in pixels; null if there is no ink
   */
  inked() {
    const { width, height, data } = this.image;
    const [across, down] = [new Uint32Array(width), new Uint32Array(height)];
    const edge = Math.ceil(INKED.edge * width);
    const pixel = new Uint8ClampedArray(4);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        for (let channel = 0; channel < 3; channel++)
          pixel[channel] = data[4 * (y * width + x) + channel] ?? 0;
        this.lift(pixel, 0, x, y, BLACK);
        if ((pixel[3] ?? 0) < 255 * INKED.strength) continue;
        if (y >= edge && y < height - edge) across[x] = (across[x] ?? 0) + 1;
        if (x >= edge && x < width - edge) down[y] = (down[y] ?? 0) + 1;
      }
    }
    const [[left, right], [top, bottom]] = [extent(across, height), extent(down, width)];
    return left < right && top < bottom ? [left, top, right, bottom] : null;
  }

  /** Pixels from all over the middle, each with its share of the paper's brightness. */
  #samples() {
    const { image, green, columns } = this;
    const samples = [];
    for (let index = 0; index < green.length; index += SAMPLING_BLOCKS) {
      if (!this.#isCentral(index)) continue;
      const pixel =
        4 * this.block * (Math.floor(index / columns) * image.width + (index % columns));
      const colour = image.data.subarray(pixel, pixel + 3);
      samples.push({ colour, share: (colour[1] ?? 0) / (green[index] || 1) });
    }
    return samples;
  }

  #black() {
    const shares = this.#samples().map(({ share }) => share);
    const inked = shares.filter((share) => share < SOILED.white).sort((a, b) => a - b);
    if (inked.length <= SOILED.leastInked * shares.length) return SOILED.black;
    const darker = inked[Math.floor(SOILED.darker * inked.length)] ?? 0;
    return Math.min(Math.max(darker, SOILED.black), SOILED.palestBlack);
  }

  /** @param {number} index of a block */
  #isCentral(index) {
    const [x, y] = [(index % this.columns) / this.columns, index / this.columns / this.rows];
    return Math.abs(x - 0.5) <= 0.3 && Math.abs(y - 0.5) <= 0.3;
  }

  /** @param {number} channel */
  #brightest(channel) {
    const { block, columns, rows } = this;
    const { width, height, data } = this.image;
    const levels = new Uint8Array(columns * rows);
    const stride = Math.ceil(block / 4);
    for (let y = 0; y < height; y += stride) {
      const row = ((y / block) | 0) * columns;
      for (let x = 0; x < width; x += stride) {
        const [index, level] = [row + ((x / block) | 0), data[4 * (y * width + x) + channel] ?? 0];
        if (level > (levels[index] ?? 0)) levels[index] = level;
      }
    }
    return levels;
  }

  /**
   * The table around a page is whitened with it, but a dark drawing on the page is not.
   * @param {() => Uint8Array} find
   */
  #under(find) {
    if (this.isClean) return new Uint8Array(this.columns * this.rows).fill(255);
    const levels = find();
    const dimmest = DIMMEST * this.brightness;
    for (let start = 0; start < levels.length; start += this.columns) {
      const row = levels.subarray(start, start + this.columns);
      const isLit = (/** @type {number} */ level) => level > 2 * dimmest;
      for (let x = row.findIndex(isLit) + 1, end = row.findLastIndex(isLit); x < end; x++)
        if ((row[x] ?? 0) < dimmest) row[x] = this.brightness;
    }
    return levels;
  }
}

/**
 * A morphological closing, which keeps the sharp edge of a page or a shadow. One more step of
 * erosion takes the blocks across that edge for its dark side, so that it leaves no line.
 * @param {Uint8Array} levels
 * @param {number} columns
 */
function closed(levels, columns) {
  // It is dark all around, or a sliver of table at the picture's edge would be taken for ink.
  const [rows, pad] = [levels.length / columns, CLOSING_BLOCKS + 1];
  const across = columns + 2 * pad;
  /** @type {Uint8Array} */
  let padded = new Uint8Array(across * (rows + 2 * pad));
  for (let row = 0; row < rows; row++)
    padded.set(levels.subarray(row * columns, (row + 1) * columns), (row + pad) * across + pad);
  for (const stride of [1, across]) padded = spread(padded, stride, CLOSING_BLOCKS, 1);
  for (const stride of [1, across]) padded = spread(padded, stride, pad, -1);
  return levels.map(
    (_, i) => padded[(((i / columns) | 0) + pad) * across + (i % columns) + pad] ?? 0,
  );
}

/**
 * @param {Uint8Array} levels
 * @param {number} stride from one to its neighbour
 * @param {number} reach in neighbours
 * @param {1 | -1} sign 1 spreads the light, and -1 the dark
 */
function spread(levels, stride, reach, sign) {
  const spreading = levels.slice();
  for (let step = -reach * stride; step <= reach * stride; step += stride) {
    const end = levels.length - Math.max(step, 0);
    for (let index = Math.max(-step, 0); index < end; index++) {
      const level = levels[index + step] ?? 0;
      if (sign * (level - (spreading[index] ?? 0)) > 0) spreading[index] = level;
    }
  }
  return spreading;
}

/**
 * @param {Uint32Array} counts of inked pixels
 * @param {number} most that there could be
 * @returns {[first: number, end: number]}
 */
function extent(counts, most) {
  let [first, end] = [0, counts.length];
  while ((counts[first] ?? 0) > INKED.border * most) first++;
  while ((counts[end - 1] ?? 0) > INKED.border * most) end--;
  const inside = counts.subarray(first && first + 1, end < counts.length ? end - 1 : end);
  const isInked = (/** @type {number} */ count) => count >= INKED.leastPixels;
  const skipped = first && first + 1;
  return [skipped + inside.findIndex(isInked), skipped + inside.findLastIndex(isInked) + 1];
}
