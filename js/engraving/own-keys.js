// Gives each staff its own change of key. From MusicXML, Verovio reads only the top part's, and
// draws that on every staff: a clarinet's on the piano. From MEI it takes one for each staff.

const MOST_STAVES = 16; // of one part
const KEY = /<key[ >].*?<\/key>/gs;
const SHARED_KEY = /<keySig[^>]*\/>/;
// condensing.js's way of asking for staves to be hidden, which MEI refuses, and has a word for.
const EMPTY_BRACKET = /<staffGrp[^>]*>\s*<grpSym[^>]*\/>\s*<\/staffGrp>/g;

/**
 * @param {any} toolkit
 * @param {string} musicxml
 * @returns {boolean} whether Verovio took it
 */
export function loadWithOwnKeys(toolkit, musicxml) {
  toolkit.setOptions({ inputFrom: "xml" });
  if (!toolkit.loadData(musicxml)) return false;
  const changes = differingChanges(musicxml);
  if (!changes.size) return true;
  const pieces = /** @type {string} */ (toolkit.getMEI()).split(/(?=<measure )/);
  for (const [index, piece] of pieces.entries()) {
    const keys = changes.get(pieces[index + 1]?.match(/xml:id="([^"]*)/)?.[1] ?? "");
    if (!keys) continue;
    const end = piece.lastIndexOf("</measure>");
    const group = `${keySigs(keys)}</scoreDef>`;
    const between = piece.slice(end).replace(SHARED_KEY, "");
    const changed = between.includes("</scoreDef>")
      ? between.replace("</scoreDef>", group)
      : `${between}<scoreDef>${group}`;
    pieces[index] = piece.slice(0, end) + changed;
  }
  const [head = "", ...bars] = pieces;
  const plain = head.replace(EMPTY_BRACKET, "");
  const opening = plain === head ? head : plain.replace("<scoreDef", '$& optimize="true"');
  toolkit.setOptions({ inputFrom: "mei" });
  return Boolean(toolkit.loadData(opening + bars.join("")));
}

/**
 * @param {string} musicxml
 * @returns {Map<string, number[]>} each staff's sharps, by the id of a bar that changes them unevenly
 */
function differingChanges(musicxml) {
  const parts = musicxml.split("<part ").slice(1);
  const staves = parts.flatMap((part) => {
    const bars = part.split("<measure ").slice(1);
    const count = Math.min(Number(part.match(/<staves>\s*(\d+)/)?.[1] ?? 1), MOST_STAVES);
    return Array.from({ length: count }, (_, staff) => bars.map((bar) => keyIn(bar, staff + 1)));
  });
  const changes = new Map();
  let keys = staves.map(() => 0);
  for (const [index, bar] of (parts[0] ?? "").split("<measure ").slice(1).entries()) {
    const given = staves.map((staff) => staff[index]);
    keys = keys.map((key, staff) => given[staff] ?? key);
    const isEven = keys.every((key) => key === given[0]) || given.every((key) => key === undefined);
    if (index && !isEven) changes.set(bar.match(/\bid="([^"]*)/)?.[1], keys);
  }
  return changes;
}

/**
 * @param {string} bar
 * @param {number} staff in its part, from 1
 */
function keyIn(bar, staff) {
  const isOwn = (/** @type {string} */ key) =>
    Number(key.match(/^[^>]*number="(\d+)/)?.[1] ?? staff) === staff;
  const key = bar.match(KEY)?.findLast(isOwn);
  const sharps = Number(key?.match(/<fifths>([^<]*)/)?.[1]);
  return Math.abs(sharps) <= 7 ? sharps : undefined;
}

/**
 * Verovio draws naturals only for a key that all share, so all are cancelled and some are set again.
 * @param {number[]} keys
 */
function keySigs(keys) {
  const own = keys.map((sharps, staff) => {
    const sig = `${Math.abs(sharps)}${sharps > 0 ? "s" : "f"}`;
    return `<staffDef n="${staff + 1}">${sharps ? `<keySig sig="${sig}"/>` : ""}</staffDef>`;
  });
  return `${keys.includes(0) ? '<keySig sig="0"/>' : ""}<staffGrp>${own.join("")}</staffGrp>`;
}
