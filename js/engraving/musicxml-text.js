// Line breaks and excerpts, made in an edition's text, since workers have no DOM.
// The text is Python's own: partwise, with `id="bar-N"` on every measure and no <print>.

const MEASURE_TAG = /<measure [^>]*?\bid="bar-(\d+)"[^>]*?(\/?)>/g;
const ATTRIBUTES = /<attributes>.*?<\/attributes>/gs;
const IN_FORCE = ["divisions", "key", "time", "staves", "clef", "staff-details", "transpose"];
const SETTING = new RegExp(`<(${IN_FORCE.join("|")})((?: [^>]*?)?)(?:/>|>.*?</\\1>)`, "gs");
const OCTAVE_SHIFT = /<octave-shift [^>]*?type="(up|down|stop)"/g;

/**
 * @param {string} musicxml
 * @param {number[]} starts the first bar of each line
 */
export function withBreaks(musicxml, starts) {
  const later = new Set(starts.slice(1));
  return musicxml.replace(MEASURE_TAG, (tag, bar, empty) => {
    if (!later.has(Number(bar))) return tag;
    const marked = `${tag.replace(/\/>$/, ">")}<print new-page="yes"/>`;
    return empty ? `${marked}</measure>` : marked;
  });
}

/**
 * Some of the lines, with at least one more on each side for ties and slurs to come from and go to.
 * @param {string} musicxml
 * @param {number[]} starts the first bar of each line
 * @param {number} first line, from 0
 * @param {number} end
 * @returns {{musicxml: string, starts: number[]}}
 */
export function excerpt(musicxml, starts, first, end) {
  const [head = "", ...texts] = musicxml.split(/(?=<part )/);
  const parts = texts.map((text) =>
    text.slice(0, text.lastIndexOf("</part>")).split(/(?=<measure )/),
  );
  // Half of an 8va would put its notes in the wrong octave.
  const shifted = new Set(parts.flatMap(barsUnderShift));
  let [from, to] = [Math.max(first - 1, 0), Math.min(end + 1, starts.length)];
  while (from && shifted.has(starts[from] ?? 0)) from--;
  while (shifted.has(starts[to] ?? 0)) to++;
  const [firstBar = 1, endBar = Infinity] = [starts[from], starts[to]];
  const music = parts.map(([opening, ...measures]) => {
    const kept = measures.slice(firstBar - 1, endBar - 1);
    if (from) kept[0] = opened(measures.slice(0, firstBar));
    return `${opening}${kept.join("")}</part>`;
  });
  return { musicxml: `${head}${music.join("")}</score-partwise>`, starts: starts.slice(from, to) };
}

/**
 * The last of these measures, beginning with the clefs and signatures that it ends with.
 * @param {string[]} measures
 */
function opened(measures) {
  /** @type {Map<string, string>[]} by kind, then by staff */
  const inForce = IN_FORCE.map(() => new Map());
  for (const attributes of measures.join("").match(ATTRIBUTES) ?? []) {
    for (const [element, kind = "", tag = ""] of attributes.matchAll(SETTING)) {
      const staff = tag.match(/number="(\d+)"/)?.[1] ?? (kind === "clef" ? "1" : "");
      const staves = inForce[IN_FORCE.indexOf(kind)];
      if (!staff) staves?.clear();
      staves?.set(staff, element);
    }
  }
  const settings = inForce.flatMap((staves) => [...staves.values()]).join("");
  return (measures.at(-1) ?? "")
    .replace(ATTRIBUTES, (attributes) => attributes.replace(SETTING, ""))
    .replaceAll("<attributes></attributes>", "")
    .replace(">", () => `><attributes>${settings}</attributes>`);
}

/**
 * @param {string[]} part its opening tag, then its measures
 * @returns {number[]} those that begin under an 8va or the like
 */
function barsUnderShift(part) {
  let open = 0;
  return part.flatMap((measure, bar) => {
    const wasOpen = open > 0;
    for (const [, type] of measure.matchAll(OCTAVE_SHIFT)) {
      open = Math.max(open + (type === "stop" ? -1 : 1), 0);
    }
    return wasOpen ? bar : [];
  });
}
