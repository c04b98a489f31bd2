// A line of music: all that the views, the cursor, marks and the review know of a score's look.
// They do not know where it came from. Distances are in a line's own units, with y running down.

export const STAFF_SPACE = 180;

/**
 * @typedef {object} DrawnBar Each bar of a multi-bar rest has an equal share of it.
 * @property {number} bar
 * @property {number} left
 * @property {number} right
 * @property {number[]} staves the top line of each
 * @property {number[]} [numbers] those staves' in the whole score, from 0; by default, all are shown
 * @property {number} bottom
 * @property {[offset: number, x: number][]} onsets where each note set is
 *
 * @typedef {object} Opening The clefs, key and bar number that a line would begin with here.
 * @property {number} x from which it holds
 * @property {number} width that it needs
 * @property {(drawn: SVGElement, width: number) => void} draw from x = 0, on staves so wide
 *
 * @typedef {object} OnPrint Where a line is on a printed page, once that is upright.
 * @property {number} page from 1 in the score
 * @property {import("../printed/assembly.js").ReadLine | null} read null for words or a whole page
 * @property {(x: number, y: number) => {x: number, y: number}} toPage
 * @property {(x: number, y: number) => {x: number, y: number} | null} fromPage null if not in it
 * @property {(x: number, y: number) => import("../storage/printed.js").Spot} toSpot
 * @property {(spot: import("../storage/printed.js").Spot) => {x: number, y: number} | null} fromSpot
 *
 * @typedef {object} Line One system or, in the endless line, one bar or multi-bar rest.
 * @property {number} left
 * @property {number} width
 * @property {number} height
 * @property {DrawnBar[]} bars none, for a printed title, footnote or cover
 * @property {number} [place] its first bar or, with none, a fraction between the bars around it
 * @property {number} [scale] pixels for each of its units, if not the frame's
 * @property {object} [leaf] of print. Its lines touch, and share no screen with another's
 * @property {OnPrint} [print]
 * @property {number} [turnCost] of beginning a screen with it: see py/turnleaf/paging/breaks.py
 * @property {number} [headroom] of its height, that a heading takes
 * @property {Opening[]} [openings] in the endless line, from left to right
 * @property {number} strokes it is drawn in so many steps, each short enough to fit between frames
 * @property {(drawn: SVGElement, from: number, to: number, isCopy: boolean) => void} draw
 *   appends these strokes. A copy must not repeat the ids of the first drawing
 * @property {(drawn: SVGElement, notes: string[]) => void} light gives these notes, and no others,
 *   the class `current`
 *
 * @typedef {object} Preview For a Source that can have a few lines ready long before the rest.
 * @property {(blanks: Line[]) => [first: number, end: number]} choose those that are wanted first
 * @property {(lines: Line[]) => void} show the same blanks, but for those, and later a few more
 *
 * @typedef {object} Wishes
 * @property {number[]} [pinned] bars that should begin a line, if lines can be chosen
 * @property {Preview} [preview]
 * @property {import("../views/arrangement.js").Frame} [frame]
 *
 * @typedef {object} Source Where a score's lines come from.
 * @property {string} name differs whenever the lines would
 * @property {(width: number, wishes?: Wishes) => Promise<Line[] | null>} lines about so wide, or a
 *   line for each bar if that is 0. Gives null if it is asked again, or cancelled, first
 * @property {(frame: import("../views/arrangement.js").Frame) => Line[]} [cut] at once, for a Source
 *   whose lines depend on more of the frame than its width
 * @property {() => void} cancel
 */
