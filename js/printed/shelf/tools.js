// What js/shelf/print-tools.js loads.

export { addPacked, addPdf, addPhotos, addPictures } from "./adding.js";
export { checkSize } from "./admitting.js";
export { arrangePages } from "./pages-dialog.js";
export { save, share } from "./saving.js";
export { splitBook } from "./split-dialog.js";
export { printedSummary } from "./summaries.js";
