// Finds the printed music in a zip. One that has none is left to Python, as a score file.

import { printedKind } from "../file-kinds.js";
import { Problem } from "../notice.js";
import { crcOf } from "../storage/checksums.js";
import { byName } from "./file-names.js";

const OPENING_BYTES = 4096;
const MOST_MEMBERS = 10_000;
const LITTER = /(?:^|\/)(?:__MACOSX\/|\.[^/]*$)|\/$/;
/** These show that the zip is some program's own file, whose pictures are only its thumbnails. */
const PROGRAMS =
  /^(?:META-INF\/|\[Content_Types\]\.xml$|NotationMetadata\.xml$|score\.dat$)|\.(?:mscx|dtn|gpif)$/;
const NOTATION_NAME = /\.(?:musicxml|mxl|abc|midi?|krn)$/i; // saves unpacking a collection to look
const NOTATION = /^(?:PK|MThd)|score-(?:part|time)wise|\*\*kern|^[ \t]*K:/m;

export const DAMAGED_ZIP = "This compressed file is damaged: download it again.";

/**
 * @typedef {import("../storage/zip.js").Member} Member
 * @typedef {{name: string, size: number, unpack: () => Promise<File>}} Packed
 * @typedef {{files: Packed[], pictures: Packed[]}} Contents Each file is a score, and the pictures
 * together are one.
 */

/**
 * @param {Map<string, Member>} members
 * @returns {Promise<Contents | null>} in the order of their names; null if none is printed
 */
export async function printIn(members) {
  const paths = [...members.keys()].filter((path) => !LITTER.test(path)).sort(byName);
  if (paths.length > MOST_MEMBERS || paths.some((path) => PROGRAMS.test(path))) return null;
  /** @type {Record<"pdf" | "picture" | "notation" | "other", Packed[]>} */
  const found = { pdf: [], picture: [], notation: [], other: [] };
  for (const path of paths) {
    const member = /** @type {Member} */ (members.get(path));
    if (member.isLocked) throw new Problem("This archive has a password: unpack it first.");
    if (member.isUnusual)
      throw new Problem("This archive is compressed in an unusual way: unpack it first.");
    const name = path.slice(path.lastIndexOf("/") + 1);
    const kind = NOTATION_NAME.test(name) ? "notation" : await kindOf(member);
    found[kind].push({ name, size: member.size, unpack: () => unpacked(member, name) });
  }
  // Beside notation, a picture is only a cover.
  const pictures = found.notation.length ? [] : found.picture;
  if (!found.pdf.length && !pictures.length) return null;
  return { files: [...found.pdf, ...found.notation], pictures };
}

/** @param {Member} member */
async function kindOf(member) {
  const opening = await member.content(OPENING_BYTES).catch(() => new Blob());
  const printed = await printedKind(opening);
  return printed ?? (NOTATION.test(await opening.text()) ? "notation" : "other");
}

/**
 * @param {Member} member
 * @param {string} name
 */
async function unpacked(member, name) {
  const content = await member.content().catch(console.warn);
  if (!content || (await crcOf(content)) !== member.crc) throw new Problem(DAMAGED_ZIP);
  return new File([content], name);
}
