// A first page takes twice as long as later ones, as pdf.js and its decoder are compiled. So a
// blank scan is drawn while nobody is waiting.

import { PdfFile } from "./pdf-file.js";

const SIDE = 1600; // of the scan, in pixels

export async function rehearse() {
  // In a fax, a set bit says that a row is like the one above.
  const rows = `${"FF".repeat(SIDE / 8)}>`;
  const drawing = "72 0 0 72 0 0 cm /Scan Do";
  const objects = [
    "<</Type/Catalog/Pages 2 0 R>>",
    "<</Type/Pages/Kids[3 0 R]/Count 1>>",
    "<</Type/Page/Parent 2 0 R/MediaBox[0 0 72 72]/Contents 4 0 R/Resources<</XObject<</Scan 5 0 R>>>>>>",
    `<</Length ${drawing.length}>>stream\n${drawing}\nendstream`,
    `<</Subtype/Image/Width ${SIDE}/Height ${SIDE}/BitsPerComponent 1/ColorSpace/DeviceGray
      /Filter[/ASCIIHexDecode/CCITTFaxDecode]/DecodeParms[null<</K -1/Columns ${SIDE}/Rows ${SIDE}>>]
      /Length ${rows.length}>>stream\n${rows}\nendstream`,
  ].map((object, index) => `${index + 1} 0 obj\n${object}\nendobj\n`);
  const file = await PdfFile.open(new Blob(["%PDF-1.4\n", ...objects, "trailer<</Root 1 0 R>>"]));
  await file.draw(1, { width: SIDE / 4 }).finally(() => file.close());
}
