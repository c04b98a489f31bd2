// The house style, as Verovio's options.

import { MARGIN } from "./svg-lines.js";

const RAGGED_BELOW = 900; // in narrower lines a full bar would be squeezed until its notes collide

/**
 * Each line is one of Verovio's pages, so that the views can place them as they like.
 * @param {number} width of a line, in tenths of Verovio's units; 0 for one endless line
 */
export function optionsFor(width) {
  return {
    expandNever: true, // repeats are engraved as printed
    breaks: width ? "encoded" : "none",
    noJustification: width < RAGGED_BELOW,
    systemMaxPerPage: 1,
    adjustPageHeight: true,
    header: "none",
    footer: "none",
    pageWidth: Math.max(width, 200),
    pageHeight: 60000,
    pageMarginTop: 0,
    pageMarginBottom: 16,
    pageMarginLeft: MARGIN / 10,
    pageMarginRight: MARGIN / 10,
    spacingStaff: 9,
    defaultBottomMargin: 0.75, // under words, which would otherwise sit on beams
    lyricWordSpace: 2, // more than around a hyphen, so that words stand apart
    multiRestStyle: "block",
    svgViewBox: true,
    svgFormatRaw: true,
    svgRemoveXlink: true,
  };
}
