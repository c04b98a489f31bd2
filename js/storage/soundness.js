// Whether a backup's records are as docs/storage.md says. Fields that it does not name are let be.

const MOST_PAGES = 100_000; // far over any limit on adding, so that one can be raised

/** @typedef {(value: any) => boolean} Test */

/** @type {Test} */
const isText = (value) => typeof value === "string";
const { isFinite: isNumber, isInteger } = Number;
/** @type {(low: number, high: number) => Test} */
const between = (low, high) => (value) => isInteger(value) && value >= low && value <= high;
/** @type {(...values: unknown[]) => Test} */
const oneOf =
  (...values) =>
  (value) =>
    values.includes(value);
/** @type {(test: Test, length?: number) => Test} */
const listOf = (test, length) => (value) =>
  Array.isArray(value) && value.length === (length ?? value.length) && value.every((v) => test(v));
/** @type {(test: Test) => Test} */
const optional = (test) => (value) => value === undefined || test(value);
/** @type {(test: Test) => Test} */
const orNull = (test) => (value) => value === null || test(value);
/** @type {(fields: Record<string, Test>) => Test} */
const having = (fields) => (value) =>
  value?.constructor === Object && Object.entries(fields).every(([f, test]) => test(value[f]));

const isPage = between(1, MOST_PAGES);
const isTurns = between(0, 3);
const PAGE = { file: isText, page: isPage };
const SPOT = { ...PAGE, x: isNumber, y: isNumber };
const isSpot = having(SPOT);
const isRun = having({ file: isText, first: isPage, last: isPage, turns: optional(isTurns) });

/** @param {import("./printed.js").Run[]} runs of one PDF or of pictures, with no page twice */
function arePages(runs) {
  if (!listOf(isRun)(runs) || runs.some(({ first, last }) => first > last)) return false;
  const files = new Set(runs.map(({ file }) => file));
  if (files.size > 1) return files.size === runs.length && runs.every(({ last }) => last === 1);
  const sorted = runs.toSorted((a, b) => a.first - b.first);
  return files.size === 1 && sorted.every(({ first }, at) => first > (sorted[at - 1]?.last ?? 0));
}

const CLEFS = ["treble", "bass", "alto", "tenor", "treble-8", "soprano", "mezzo", "baritone"];
const SIGNS = "repeat-start repeat-end segno coda to-coda fine da-capo dal-segno".split(" ");
/** By kind. @type {Map<string, Test>} */
const CORRECTIONS = new Map([
  ["clef", having({ clef: oneOf(...CLEFS) })],
  ["key", having({ sharps: between(-7, 7) })],
  ["sign", having({ sign: oneOf(...SIGNS), present: oneOf(true, false) })],
  ["ending", having({ to: optional(isSpot), passes: listOf(between(1, 99)) })],
  ["cut", having({ to: isSpot })],
  ["checked", having({})],
  ["octave", having({ to: optional(isSpot), octaves: between(-2, 2) })],
]);

const isPassage = having({
  order: isInteger,
  seconds: isNumber,
  notes: listOf((note) => listOf(isInteger, 3)(note) && between(0, 127)(note[1])),
});

/** By store. @type {Record<string, Test>} */
const RECORDS = {
  files: having({ name: isText, path: isText, crc: isNumber }),
  scores: having({
    ...{ file: isText, piece: orNull(isInteger), title: isText, composer: isText },
    ...{ added: isNumber, opened: isNumber, changed: isNumber, place: isNumber },
    ...{ chosen: optional(listOf(isText)), barring: optional(isNumber) },
    ...{ pages: optional(arePages), spot: optional(isSpot) },
    settings: having({
      shown: optional(orNull(listOf(isInteger))),
      pinSpots: optional(listOf(listOf(isSpot, 2))),
    }),
  }),
  marks: having({
    ...{ score: isText, kind: isText, text: isText, staff: isNumber, barring: optional(isNumber) },
    points: listOf(listOf(isNumber, 4)),
  }),
  setlists: having({ name: isText, scores: listOf(isText) }),
  takes: having({ score: isText, file: isText, name: isText }),
  pageMarks: having({
    ...{ ...PAGE, changed: isNumber, kind: oneOf("pencil", "fingering", "text"), text: isText },
    ...{ points: listOf(listOf(isNumber, 2)), size: optional(isNumber) },
  }),
  corrections: (record) =>
    having({ ...SPOT, changed: isNumber })(record) &&
    Boolean(CORRECTIONS.get(record.kind)?.(record)),
  lessons: having({
    ...{ ...PAGE, changed: isNumber },
    lesson: having({ teaching: isNumber, passages: listOf(isPassage) }),
  }),
};

/**
 * A place on print that is no place (NaN, say) shows nothing, and must not spoil a whole backup.
 * @param {Omit<Required<import("./library.js").Batch>, "files">} lists
 */
export function withoutLostPlaces({ scores, pageMarks, corrections, ...others }) {
  return {
    ...others,
    scores: scores.map(({ spot, settings: { pinSpots, ...settings }, ...score }) => ({
      ...score,
      spot: isSpot(spot) ? spot : undefined,
      settings: { ...settings, pinSpots: pinSpots?.filter(listOf(isSpot)) },
    })),
    pageMarks: pageMarks.filter(({ points, size = 0 }) => [size, ...points.flat()].every(isNumber)),
    corrections: corrections.filter((each) => isSpot(each) && optional(isSpot)(each.to)),
  };
}

/** @param {any} lists of records, by store */
export function areSound(lists) {
  return Object.entries(RECORDS).every(([name, test]) =>
    listOf((record) => isText(record?.id) && test(record))(lists?.[name]),
  );
}
