// Draws pages for the screen. js/printed/document.js is the other end.

import { closeFile, withFile } from "./drawing/files.js";
import { loadPdfjs } from "./drawing/pdfjs.js";
import { rehearse } from "./drawing/rehearsal.js";
import { serve } from "./serving.js";

serve({
  load: () => loadPdfjs().then(() => {}),
  rehearse,
  describe: ({ file }) => withFile(file, (opened) => opened.describe()),
  bookmarks: ({ file }) => withFile(file, (opened) => opened.bookmarks()),
  size: ({ file, page }) => withFile(file, (opened) => opened.size(page)),
  draw: ({ file, page, framing }) =>
    withFile(file, async (opened) => (await opened.draw(page, framing)).transferToImageBitmap()),
  close: closeFile,
});
