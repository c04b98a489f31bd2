// The title and composer, above the first line of any Source. Renaming needs no new engraving.

import { svg } from "../dom.js";

const MARGIN = 500;
const TITLE = { size: 560, mostOfWidth: 1 / 20, shrinks: [1, 0.85, 0.7], rows: 2 };
const CREDIT_SHARE = 0.64; // of the title's size, for the composer and the part
const LEADING = 1.2;

/**
 * @typedef {import("./line.js").Line} Line
 * @typedef {import("./line.js").Source} Source
 * @typedef {{title: string, composer: string, part: string}} Heading
 * @typedef {{text: string, kind: string, x: number, y: number, size: number}} Row
 */

/**
 * @param {Source} source
 * @param {Heading} heading
 * @returns {Source}
 */
export function headed(source, heading) {
  return {
    name: `${source.name} ${JSON.stringify(heading)}`,
    cancel: () => source.cancel(),
    async lines(width, { preview, ...wishes } = {}) {
      const head = (/** @type {Line[]} */ lines) =>
        lines.map((line, index) => (width && !index ? withHeading(line, heading, width) : line));
      const lines = await source.lines(width, {
        ...wishes,
        preview: preview && {
          choose: (blanks) => preview.choose(head(blanks)),
          show: (early) => preview.show(head(early)),
        },
      });
      return lines && head(lines);
    },
  };
}

/**
 * @param {Line} line
 * @param {Heading} heading
 * @param {number} across the width of a full line, which the only line of a piece may not be
 * @returns {Line}
 */
function withHeading(line, heading, across) {
  const width = Math.max(line.width, across);
  const rows = setRows(heading, line.left + MARGIN, width - 2 * MARGIN);
  const down = Math.round(Math.max(0, ...rows.map(({ y, size }) => y + size / 2)));
  return {
    ...line,
    width,
    height: line.height + down,
    headroom: down,
    bars: line.bars.map((bar) => ({
      ...bar,
      staves: bar.staves.map((top) => top + down),
      bottom: bar.bottom + down,
    })),
    draw(drawn, from, to, isCopy) {
      if (!from) {
        const texts = rows.map(({ text, kind, x, y, size }) =>
          svg("text", { class: kind, x, y, "font-size": size }, text),
        );
        const music = svg("g", { class: "headed", transform: `translate(0 ${down})` });
        drawn.append(svg("g", { class: "heading" }, ...texts), music);
      }
      line.draw(/** @type {SVGElement} */ (drawn.querySelector(".headed")), from, to, isCopy);
    },
    light: (drawn, notes) => line.light(drawn, notes),
  };
}

/**
 * @param {Heading} heading
 * @param {number} left
 * @param {number} width
 * @returns {Row[]}
 */
function setRows({ title, composer, part }, left, width) {
  const usual = Math.min(TITLE.size, TITLE.mostOfWidth * width);
  const sizes = TITLE.shrinks.map((shrink) => shrink * usual);
  const fitting = (/** @type {number} */ rows) =>
    sizes.find((size) => wrap(title, width / size).length <= rows);
  const size = fitting(1) ?? fitting(TITLE.rows) ?? Math.min(...sizes);
  let y = 0;
  const rows = balanced(title, width / size, TITLE.rows).map((text) => {
    y += LEADING * size;
    return { text, kind: "title", x: left + width / 2, y, size };
  });
  const small = CREDIT_SHARE * usual;
  const room = width / small - 1;
  const partRoom = Math.min(ems(part), Math.max(room / 2, room - ems(composer)));
  const credits = [
    { text: cut(part, partRoom), kind: "part", x: left },
    { text: cut(composer, room - partRoom), kind: "composer", x: left + width },
  ];
  y += LEADING * small + size / 5;
  return [...rows, ...credits.map((row) => ({ ...row, y, size: small }))].filter((row) => row.text);
}

/**
 * In rows of about one length, the last cut short if there are too many.
 * @param {string} text
 * @param {number} room in ems
 * @param {number} most rows
 */
function balanced(text, room, most) {
  const rows = wrap(text, room);
  if (rows.length > most)
    return [...rows.slice(0, most - 1), cut(rows.slice(most - 1).join(" "), room)];
  const even = wrap(text, Math.min(room, ems(text) / rows.length + 4));
  return even.length === rows.length ? even : rows;
}

/**
 * @param {string} text
 * @param {number} room in ems
 */
function wrap(text, room) {
  /** @type {string[]} */
  const rows = [];
  for (const word of text.match(/\s*\S+/g) ?? []) {
    for (const piece of ems(word) > room ? [...word] : [word]) {
      const longer = (rows.at(-1) ?? "") + piece;
      if (rows.length && ems(longer) <= room) rows[rows.length - 1] = longer;
      else rows.push(piece.trim());
    }
  }
  return rows;
}

/**
 * @param {string} text
 * @param {number} room in ems
 */
function cut(text, room) {
  return ems(text) <= room ? text : `${wrap(text, room - 1)[0]}…`;
}

/**
 * A width in bold Times, a little overstated. Measuring would depend on whether the font has come.
 * @param {string} text
 */
function ems(text) {
  let total = 0;
  for (const letter of text) {
    if (/[ ijlft.,:;'()I]/.test(letter)) total += 0.35;
    else if (/[mwMW%@&—жмфшщыюЖМФШЩЫЮ]/.test(letter) || letter > "\u2e7f") total += 1;
    else total += /\p{Lu}/u.test(letter) ? 0.78 : 0.56;
  }
  return total;
}
