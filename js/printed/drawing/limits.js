// The largest files that are opened. The command line has the same limits.

export const MOST_MEGABYTES = 1000;
export const MOST_PAGES = 2000;
export const MOST_MEGAPIXELS = 200;

/** Of any bitmap that is kept or drawn. An iPad has no larger canvas, and this is 64 MB. */
export const MOST_BITMAP_PIXELS = 16_000_000;
