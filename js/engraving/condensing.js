// Has Verovio hide the staves that a line can do without. py/turnleaf/score/editions/staffing.py
// says which those are. Workers have no DOM, so this edits the text.
//
// Verovio hides each staff that has no note in a line, with all that is written over it. So a staff
// that must stay is given a note that cannot be seen, and what everyone needs moves to one that does.

/**
 * @typedef {object} Floater What moves to the top or bottom staff, if none of its own is shown.
 * @property {number} bar
 * @property {number} quarters
 * @property {number[]} staves
 * @property {boolean} below
 * @property {string} musicxml with no staff or offset
 *
 * @typedef {object} Staffing Staves are counted from 0 down the edition.
 * @property {number[][]} parts the staves of each
 * @property {number[][]} brings by staff: all that show when it does
 * @property {number[][]} needed by bar
 * @property {number} usual the staff for a line in which everyone rests
 * @property {Floater[]} floaters
 *
 * @typedef {[bar: number, staff: number][]} Kept Staves that must show, because they are marked.
 * @typedef {{bar: number, text: string, divisions: number}} Measure
 */

const OPTIONS = { condense: "auto", condenseFirstPage: true, svgAdditionalAttribute: ["staff@n"] };
// Verovio condenses only a score with two brackets or more. These hold nothing, and are not drawn.
const BRACKET =
  '<part-group type="start"><group-symbol>none</group-symbol></part-group><part-group type="stop"/>';
// With this, Verovio would keep a piano's third staff.
const MIDI_INSTRUMENT = /<midi-instrument[^>]*[^/]>.*?<\/midi-instrument>/gs;
// In any clef. A note off the staff would get ledger lines, and take room.
const MIDDLE_LINE =
  "<unpitched><display-step>B</display-step><display-octave>4</display-octave></unpitched>";
const NEW_VOICE = "<backup><duration>0</duration></backup>";
const NEW_LINE = /<print [^>]*new-(?:page|system)="yes"/;
const LONG_REST = /<multiple-rest[^>]*>\s*(\d+)/;
const NOTE = /<note[ >].*?<\/note>/gs;
const MUSIC =
  /<(?:note|forward|backup)[ >]|<attributes><measure-style[^>]*><multiple-rest|<\/measure>/;
const DIRECTION = /<direction(?: [^>]*[^/])?>.*?<\/direction>/gs;

/**
 * A line's staves depend on its own bars alone, so an excerpt is condensed as the whole is.
 * @param {string} musicxml an edition or an excerpt, with its line breaks; with none, one line
 * @param {{staffing: Staffing | null, kept: Kept}} edition
 * @returns {{musicxml: string, options: object}} with options to add to Verovio's usual ones
 */
export function condense(musicxml, { staffing, kept }) {
  if (!staffing) return { musicxml, options: { condense: "none" } };
  const [head = "", ...texts] = musicxml.split(/(?=<part )/);
  const parts = texts.map(measuresOf);
  const marked = new Map();
  for (const [bar, staff] of kept) marked.set(bar, [...(marked.get(bar) ?? []), staff]);
  for (const [first, end] of linesOf(parts[0]?.measures ?? [])) {
    const line = parts.map(({ measures }) => measures.slice(first, end));
    const wanted = (line[0] ?? []).flatMap(({ bar }) => [
      ...(staffing.needed[bar - 1] ?? []),
      ...(marked.get(bar) ?? []),
    ]);
    const shown = new Set(wanted.flatMap((staff) => staffing.brings[staff] ?? []));
    showOnly(line, shown.size ? shown : new Set(staffing.brings[staffing.usual]), staffing);
  }
  const listing = head
    .replace(MIDI_INSTRUMENT, "")
    .replace("</part-list>", `${BRACKET.repeat(2)}$&`);
  const music = parts.map(
    ({ opening, measures }) => opening + measures.map((m) => m.text).join(""),
  );
  return { musicxml: listing + music.join(""), options: OPTIONS };
}

/**
 * Of the marks' places, those that could otherwise be hidden. Only these alter an engraving.
 * @param {{staves: number[], staffing: Staffing | null}} edition
 * @param {Kept} places with the whole score's staff numbers
 * @returns {Kept} in order, with the edition's
 */
export function keptBy({ staves, staffing }, places) {
  /** @type {Map<string, [number, number]>} */
  const kept = new Map();
  for (const [bar, number] of staffing ? places : []) {
    const staff = staves.indexOf(number);
    const isShown = staffing?.needed[bar - 1]?.some((own) => staffing.brings[own]?.includes(staff));
    if (staff >= 0 && !isShown) kept.set(`${bar} ${staff}`, [bar, staff]);
  }
  return [...kept.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

/** @param {string} part */
function measuresOf(part) {
  const [opening = "", ...texts] = part.split(/(?=<measure )/);
  let divisions = 1;
  const measures = texts.map((text) => {
    divisions = Number(text.match(/<divisions>([^<]*)/)?.[1] ?? divisions);
    const bar = Number(text.match(/ id="bar-(\d+)"/)?.[1]);
    return { bar, text: text.replace(/^(<[^>]*)\/>/, "$1></measure>"), divisions };
  });
  return { opening, measures };
}

/**
 * @param {Measure[]} measures
 * @returns {[first: number, end: number][]}
 */
function linesOf(measures) {
  const firsts = measures.flatMap(({ text }, index) =>
    !index || NEW_LINE.test(text) ? index : [],
  );
  return firsts.map((first, index) => [first, firsts[index + 1] ?? measures.length]);
}

/**
 * @param {Measure[][]} line by part
 * @param {Set<number>} shown
 * @param {Staffing} staffing
 */
function showOnly(line, shown, { parts, floaters }) {
  for (const [part, staves] of parts.entries()) {
    const measures = line[part] ?? [];
    const hidden = staves.flatMap((staff, index) => (shown.has(staff) ? [] : index + 1));
    // Verovio would pile every hidden staff's rehearsal letter onto the top one.
    for (const measure of hidden.length ? measures : []) {
      measure.text = measure.text.replace(DIRECTION, (direction) =>
        direction.includes("<rehearsal") && hidden.includes(staffOf(direction)) ? "" : direction,
      );
    }
    for (const [index, staff] of staves.entries()) {
      if (shown.has(staff)) keepShown(measures, index + 1, !part);
    }
  }
  const first = line[0]?.[0]?.bar ?? 1;
  for (const { bar, quarters, staves, below, musicxml } of floaters) {
    if (!line[0]?.[bar - first] || staves.some((staff) => shown.has(staff))) continue;
    const staff = below ? Math.max(...shown) : Math.min(...shown);
    const part = parts.findIndex((own) => own.includes(staff));
    const measure = line[part]?.[bar - first];
    if (!measure) continue;
    const place = `<offset>${Math.round(quarters * measure.divisions)}</offset><staff>${staff - (parts[part]?.[0] ?? 0) + 1}</staff>`;
    insert(measure, musicxml.replace(/<\/\w+>$/, `${place}$&`));
  }
}

/**
 * @param {Measure[]} measures one part's, in one line
 * @param {number} staff in the part, from 1
 * @param {boolean} isTopPart below which Verovio reads nothing in a multi-bar rest
 */
function keepShown(measures, staff, isTopPart) {
  // A voice that crosses staves counts for only one of them.
  const isOwn = (/** @type {string} */ voice) =>
    /<(?:pitch|unpitched)[ />]/.test(voice) &&
    (voice.match(NOTE) ?? []).every((note) => staffOf(note) === staff);
  if (measures.some(({ text }) => text.split("<backup>").some(isOwn))) return;
  let index = 0;
  for (let count = 1; count; index += count) {
    count = Number(measures[index]?.text.match(LONG_REST)?.[1] ?? 0);
  }
  // Verovio puts a bar's first voice on the part's top staff, whichever staff it names.
  const [plain, first] = [measures[index], measures[0]];
  if (plain && /<note[ >]/.test(plain.text)) {
    const voice = NEW_VOICE + unseenNote(staff);
    plain.text = plain.text.replace(/<\/backup>|(?=<\/measure>)/, `$&${voice}`);
  } else if (first && (plain || isTopPart))
    insert(plain ?? first, unseenNote(1) + unseenNote(staff));
}

/** @param {number} staff */
function unseenNote(staff) {
  const shape = `<voice>${90 + staff}</voice><type>quarter</type><stem>none</stem>`;
  return `<note print-object="no"><grace/>${MIDDLE_LINE}${shape}<staff>${staff}</staff></note>${NEW_VOICE}`;
}

/** @param {string} element a note or a direction */
function staffOf(element) {
  return Number(element.match(/<staff>\s*(\d+)/)?.[1] ?? 1);
}

/**
 * At the start of a bar's music.
 * @param {Measure} measure
 * @param {string} element
 */
function insert(measure, element) {
  measure.text = measure.text.replace(MUSIC, (music) => element + music);
}
