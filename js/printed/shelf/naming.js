// A title and a composer for a printed file. Most PDFs name only the program that made them.

import { titleOfFile } from "../../shelf/file-names.js";

const MOST_LETTERS = 150;
/** What programs, printers and scanners write when nobody has filled the field in. */
const PLACEHOLDER = anyOf(
  /^\P{L}*(?:(?:new |full )?score|partit\p{L}+|title|titel|titre|t[ií]tulo|flow|page|seite|doc)\P{L}*$/u,
  /^\P{L}*(?:do[ck]ument\p{L}?|image|print|layout|output|pdf|none|null|default|composer)\P{L}*$/u,
  /^(?:untitled|unknown|unbenannt|unbekannt|sans titre|sin t[ií]tulo|senza titolo|no title)\b/u,
  /^(?:full page|ganzseitig|microsoft|finale \d{4}|(?:adobe |cam|genius )?scan(?:ne[dr])?(?!\p{L}))/u,
);
/** A file's name or path, an address, a serial number, or text in the wrong encoding. */
const MACHINE_MADE = anyOf(
  /\.(?:pdf|e?ps|dvi|tex|ly|docx?|rtf|indd|qx[dp]|cdr|tiff?|jpe?g|png|djvu|html?)\b/u,
  /\.(?:mxl|(?:music)?xml|msc[zx]|midi?|sib|musx?|capx?|dorico|gp\w?|nwc|enc|abc)\b/u,
  /[\\_@\ufffd\p{Cc}\p{Co}]|^\/|^(?:about|blob|data):\S|:\/\/|www\.|\d{6}|^\P{L}*\p{L}?\P{L}*$|Ã[\xa0-\xbf]|þÿ/u,
);
const ACCOUNT = /\b(?:admin\w*|user|owner|pc|benutzer|utilisateur|usuario|utente)\b/i;
const LIFE_DATES = /\(\D{0,6}\d{4}[^()]{0,15}\)/;
const LIBRARY_NUMBERS = /^(?:(?:IMSLP|PMLP|WIMA\.)\w+?-)+/;
const CAMERA = /^(?:img|pxl|dsc\w?|image|photo|scan|page|p|screenshot|whatsapp image)?\P{L}*$/iu;

/**
 * @param {{title: string, author: string}} metadata
 * @param {string} name the file's
 */
export function headingOf(metadata, name) {
  const title = sane(metadata.title);
  if (!title) return { title: titleOfPrint(name), composer: "" };
  // Where nobody gave a title, the author is only the computer's owner.
  const author = sane(metadata.author.replace(LIFE_DATES, " "));
  const isLogin = ACCOUNT.test(author) || /^[a-z\d.]+$/.test(author);
  return { title, composer: isLogin ? "" : author };
}

/** @param {string} name a file's */
export function titleOfPrint(name) {
  return titleOfFile(name.replace(LIBRARY_NUMBERS, "")).trim() || name;
}

/**
 * What their names begin with, short of the page number.
 * @param {string[]} names
 */
export function titleOfPictures(names) {
  const [first = "", ...others] = names.map(titleOfPrint);
  if (!others.length) return first;
  let length = first.length;
  while (others.some((title) => !title.startsWith(first.slice(0, length)))) length--;
  const shared = first
    .slice(0, length)
    .replace(/\d+$/, "")
    .replace(/(?:[\s,(-]+(?:p|pg|page|seite)\.?)?[\s,.(-]*$/i, "");
  return shared.length < 3 || CAMERA.test(shared) ? titleOfPhotos() : shared;
}

export function titleOfPhotos() {
  return `Photos of ${new Date().toLocaleDateString("en-GB", { dateStyle: "long" })}`;
}

/** @param {string} text */
function sane(text) {
  const line = text.replace(/[\s\0]+/g, " ").trim();
  return line.length > MOST_LETTERS || PLACEHOLDER.test(line) || MACHINE_MADE.test(line)
    ? ""
    : line;
}

/** @param {RegExp[]} patterns */
function anyOf(...patterns) {
  return new RegExp(patterns.map(({ source }) => source).join("|"), "iu");
}
