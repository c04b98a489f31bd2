// PDFs, pictures and photos -> printed scores. Each is stored before anything is asked about it, so
// a reload, or a camera that pushes the page out of memory, loses nothing.

import { Problem, whileBusy } from "../../notice.js";
import { byName } from "../../shelf/file-names.js";
import * as library from "../../storage/library.js";
import { merge } from "../../storage/merging.js";
import { newPrintedScore, printedPages } from "../../storage/printed.js";
import { admit, checkCount, checkSize } from "./admitting.js";
import { headingOf, titleOfPhotos, titleOfPictures, titleOfPrint } from "./naming.js";
import { arrangePages } from "./pages-dialog.js";

/**
 * @typedef {library.Score} Score
 * @typedef {import("../../shelf/archives.js").Packed} Packed
 * @typedef {import("../../shelf/refusals.js").Refusals} Refusals
 */

/** @param {File} file */
export function addPdf(file) {
  import("../showing/open-print.js").catch(console.warn); // it loads while the file is checked
  return whileBusy(`Adding ${titleOfPrint(file.name)}`, async () => {
    const pdf = await admit(file);
    const pages = Array.from({ length: pdf.pageCount }, (_, at) => ({
      file: pdf.record.id,
      page: at + 1,
    }));
    return (await keep(newPrintedScore(pages, headingOf(pdf, file.name)), [pdf.record])).score;
  });
}

/**
 * All of a zip's pictures are one score, or none is: a page must not be missed unnoticed.
 * @param {Packed[]} pictures
 * @param {string} name the zip's
 */
export function addPacked(pictures, name) {
  checkCount(pictures.length);
  checkSize(pictures);
  const title = titleOfPrint(name);
  return whileBusy(`Adding ${title}`, async (progress) => {
    const admitted = [];
    for (const picture of pictures) {
      progress(admitted.length / pictures.length);
      const admitting = admit(await picture.unpack()).catch((cause) => {
        throw cause instanceof Problem ? new Problem(`${picture.name}: ${cause.message}`) : cause;
      });
      admitted.push(await admitting);
    }
    return (await keepPictures(admitted, title)).score;
  });
}

/**
 * The musician puts several in order, and says whether they are one score.
 * @param {File[]} files
 * @param {Refusals} refusals
 * @returns {Promise<Score[]>}
 */
export async function addPictures(files, refusals) {
  checkCount(files.length);
  const kept = await whileBusy("Adding", async (progress) => {
    const admitted = [];
    for (const [index, file] of files.toSorted((a, b) => byName(a.name, b.name)).entries()) {
      progress(index / files.length);
      const picture = await refusals.attempt(file, () => admit(file, { drawn: files.length < 2 }));
      if (picture) admitted.push(picture);
    }
    const title = titleOfPictures(admitted.map(({ record }) => record.name));
    return admitted.length ? keepPictures(admitted, title) : null;
  });
  if (!kept) return [];
  const { score, isNew } = kept;
  if (!isNew || printedPages(score).length < 2) return [score];
  const answer = await arrangePages(score, "chosen", refusals.sentences);
  const arranged = await library.get("scores", score.id);
  if (!arranged || answer === "together") return arranged ? [arranged] : [];
  const scores = answer === "separate" ? await separate(arranged) : [];
  await library.remove("scores", score.id);
  return scores;
}

/**
 * @param {File} first
 * @returns {Promise<Score | undefined>} unless the musician went back to the library
 */
export async function addPhotos(first) {
  const { score } = await whileBusy("Adding", async () =>
    keepPictures([await admit(first, { drawn: true })], titleOfPhotos()),
  );
  if (await arrangePages(score, "photographed")) return library.get("scores", score.id);
}

/** @param {Score} together */
async function separate(together) {
  const scores = [];
  for (const page of printedPages(together)) {
    const title = titleOfPrint((await library.get("files", page.file))?.name ?? together.title);
    scores.push((await keep(newPrintedScore([page], { title }), [], together.id)).score);
  }
  return scores;
}

/**
 * @param {import("./admitting.js").Admitted[]} pictures
 * @param {string} title
 */
function keepPictures(pictures, title) {
  const files = [...new Map(pictures.map(({ record }) => [record.id, record])).values()];
  const pages = files.map(({ id }) => ({ file: id, page: 1 }));
  return keep(newPrintedScore(pages, { title }), files);
}

/**
 * A score that has just these pages, in whatever order, is not added again.
 * @param {Score} score
 * @param {library.StoredFile[]} files
 * @param {string} [except] the id of a score that does not count
 */
async function keep(score, files, except) {
  const ids = new Set(library.filesOf(score));
  const count = printedPages(score).length;
  const held = (await library.all("scores")).find(
    (other) =>
      !other.deleted &&
      other.id !== except &&
      library.filesOf(other).every((id) => ids.has(id)) &&
      printedPages(other).length === count,
  );
  if (!held) await merge({ files, scores: [score] });
  return { score: held ?? score, isNew: !held };
}
