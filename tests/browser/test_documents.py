"""PDFs and pictures, drawn in the browser's worker. The app itself is not started."""

import base64
import io
import struct
import zlib

import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import ExifTags, Image, ImageDraw, ImageOps

from bench.chromium import blank_page, launch
from tests.making import SHARED, needs_shared
from tests.printing import picture_file
from tests.raw_pdfs import image, scans

_DRAW = """async ([files, page, framing, copies]) => {
  const { openDocument } = await import("./js/printed/document.js");
  const bytesOf = (file) => Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0));
  const blobs = files.map((file) => new Blob([bytesOf(file)]));
  try {
    const opened = await openDocument(blobs.map((blob) => new Blob(Array(copies).fill(blob))));
    const bitmap = await opened.draw(page, framing).finally(() => opened.close());
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    return { png: canvas.toDataURL().split(",")[1] };
  } catch (error) {
    return { sentence: error.constructor.name === "Problem" ? error.message : null };
  }
}"""


@pytest.fixture(scope="module")
def page(playwright, site_root, site_url):
    with launch(playwright) as browser:
        yield blank_page(browser, site_root, site_url)


def attempt(page, *files, number=1, copies=1, width=300, **framing):
    encoded = [base64.b64encode(file).decode() for file in files]
    return page.evaluate(_DRAW, [encoded, number, {"width": width, **framing}, copies])


def draw(page, *files, **options):
    outcome = attempt(page, *files, **options)
    assert "png" in outcome, outcome
    return Image.open(io.BytesIO(base64.b64decode(outcome["png"])))


def sheet(width=600, mode="L"):
    """Ink on a fifth of it, unlike itself when turned or mirrored."""
    picture = Image.new("L", (width, width * 4 // 3), 255)
    for box in ((1, 1, 3, 12), (3, 1, 10, 3), (3, 6, 7, 7), (9, 13, 11, 15)):
        ImageDraw.Draw(picture).rectangle([side * width // 12 for side in box], 0)
    return picture.convert(mode)


def assert_alike(drawn, expected, case="", most=4):
    assert drawn.width / drawn.height == pytest.approx(expected.width / expected.height, 0.01), case
    greys = [
        each.convert("L").resize(drawn.size, Image.Resampling.BOX) for each in (drawn, expected)
    ]
    assert np.abs(np.subtract(*greys, dtype=float)).mean() < most, case


def by_pdfium(pdf, number=1):
    with pdfium.PdfDocument(pdf) as opened:
        return opened[number - 1].render(scale=2).to_pil().copy()


def test_a_scan_shows_however_the_scanner_packed_it(page):
    bits, negative = sheet(mode="1"), ImageOps.invert(sheet(mode="1"))
    packed = {
        "fax": image(bits, "CCITTFax"),
        "JBIG2": image(bits, "JBIG2"),
        "JPEG 2000": image(sheet(), "JPX"),
        "JPEG 2000 in colour": image(sheet(mode="RGB"), "JPX"),
        "JPEG": image(sheet(), "DCT"),
        "JPEG in colour": image(sheet(mode="RGB"), "DCT"),
        "JPEG for a press": image(sheet(mode="CMYK"), "DCT", "/Decode[1 0 1 0 1 0 1 0]"),
        "zipped": image(sheet(mode="RGB"), "Flate"),
        "a negative": image(negative, "Flate", "/Decode[1 0]"),
        "two colours": image(negative, "Flate", "/ColorSpace[/Indexed/DeviceRGB 1<ffffff000000>]"),
        "a stencil": image(bits, "CCITTFax", "/ImageMask true"),
        "ink over paper": image(Image.new("L", (30, 40)), "JPX", "/SMask 4 0 R"),
        "600 dots to the inch": image(sheet(5001, "1"), "CCITTFax"),
    }
    pdf = scans(list(packed.values()), more=[image(negative, "JBIG2")])
    for number, case in enumerate(packed, 1):
        most = 12 if "press" in case else 4  # whose black is not quite black
        assert_alike(draw(page, pdf, number=number), sheet(), case, most)


@needs_shared
def test_a_librarys_jbig2_scan_looks_as_it_does_on_the_command_line(page):
    pdf = (SHARED / "print/editions/ravel-pavane/score.pdf").read_bytes()
    drawn = draw(page, pdf, number=3, width=1200).reduce(8)
    assert np.mean(drawn.convert("L")) < 240
    assert_alike(drawn, by_pdfium(pdf, 3))


def test_pages_and_photos_are_the_right_way_up_and_can_be_turned_and_cropped(page):
    rotated = scans([image(sheet(), "DCT")], page="/Rotate 90")
    assert_alike(draw(page, rotated), sheet().rotate(-90, expand=True))
    part = {"quarterTurns": 1, "crop": [0.25, 0.5, 1, 1.25]}
    assert_alike(draw(page, rotated, **part), sheet().rotate(180).crop((150, 300, 600, 750)))
    for orientation, kind in [*((each, "JPEG") for each in range(1, 9)), (6, "PNG")]:
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = orientation
        photo = picture_file(sheet(), kind, exif=exif)
        upright = ImageOps.exif_transpose(Image.open(io.BytesIO(photo)))
        assert_alike(draw(page, photo), upright, orientation)
    assert_alike(
        draw(page, photo, **part), upright.rotate(-90, expand=True).crop((150, 300, 600, 750))
    )

    ink = Image.merge("LA", [Image.new("L", (600, 800)), ImageOps.invert(sheet())])
    pictures = [picture_file(ink), picture_file(sheet(3600), "JPEG")]
    pictures += [picture_file(sheet(), "WEBP", lossless=lossless) for lossless in (False, True)]
    for number in range(1, 5):
        assert_alike(draw(page, *pictures, number=number), sheet(), number)


def test_a_png_too_large_to_hold_is_decoded_by_rows(page):
    tones = Image.linear_gradient("L").resize((600, 800))
    shaded = Image.blend(sheet(), tones, 0.3)
    clear = Image.merge("LA", [Image.new("L", (600, 800)), ImageOps.invert(shaded)])
    for small in (sheet(mode="1"), shaded.convert("RGB"), shaded.quantize(16), clear):
        png = picture_file(small.resize((3480, 4640), Image.Resampling.NEAREST), compress_level=1)
        assert_alike(draw(page, png), shaded if small is clear else small, small.mode)


def test_what_is_seen_through_a_soft_mask_does_not_black_out_the_page(page):
    group = "/Subtype/Form/BBox[0 0 600 800]/Group<</S/Transparency/CS/DeviceGray>>"
    mask = (f"{group}/Resources<</XObject<</Scan 6 0 R>>>>", b"600 0 0 800 0 0 cm /Scan Do")
    scan = image(ImageOps.invert(sheet()), "Flate")
    soft = "/ExtGState<</Soft<</SMask<</S/Luminosity/G 4 0 R>>>>>>"
    pdf = scans([scan], content=b"/Soft gs 0 0 600 800 re f", resources=soft, more=[mask])
    assert_alike(draw(page, pdf), sheet())


def test_words_and_pencil_from_another_app_show_but_scripts_and_links_do_nothing(page, site_url):
    target = f"{site_url}from-the-pdf"
    script = f"<</S/JavaScript/JS(app.alert(1);app.launchURL('{target}'))>>"
    notes = (
        "<</Subtype/Ink/Rect[0 0 600 300]/InkList[[100 150 500 150]]/BS<</W 80>>/C[0 0 0]>>"
        f"<</Subtype/Link/Rect[0 0 600 800]/Border[0 0 0]/A<</S/URI/URI({target})>>>>"
    )
    pdf = scans(
        [image(sheet(), "DCT")],
        content=b"BT /Times 300 Tf 50 450 Td (ff) Tj ET",
        page=f"/Annots[{notes}]/AA<</O{script}>>",
        catalogue=f"/OpenAction{script}",
    )
    happenings = []
    page.on("dialog", happenings.append)
    page.context.on("request", lambda request: request.url == target and happenings.append(request))
    drawn = draw(page, pdf)
    assert drawn.convert("L").getpixel((150, 325)) == 0
    words = drawn.convert("L").crop((0, 0, 300, 200))
    assert np.mean(words) < 245
    assert_alike(words, by_pdfium(pdf).crop((0, 0, 1200, 800)), most=8)
    assert happenings == []


def test_a_pdf_opens_that_only_forbids_printing_or_has_lost_its_index(page):
    scan = image(sheet(mode="1"), "CCITTFax")
    assert_alike(draw(page, scans([scan], password="")), sheet())
    assert_alike(draw(page, b"rubbish\n" + scans([scan]).replace(b" 00000 n", b" lost")), sheet())


def test_what_cannot_be_shown_gets_one_true_sentence(page):
    scan = image(sheet(mode="1"), "CCITTFax")
    pdf, png, jpeg = scans([scan]), picture_file(sheet()), picture_file(sheet(), "JPEG")
    header = b"IHDR" + struct.pack(">II", 15_000, 14_000) + png[24:29]
    vast = png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]
    broken = image(sheet(), "JPX")[0], image(sheet(), "JPX")[1][:140]
    small = image(sheet().resize((60, 80)), "DCT")
    sealed = "/Encrypt<</Filter/FOPN_foweb/V 1>>"
    for words, files, options in [
        ("password", [scans([scan], password="allegro")], {}),
        ("seller's own app", [scans([scan], trailer=sealed)], {}),
        ("PDF is damaged", [pdf[:60]], {}),
        ("page of the PDF is damaged", [scans([broken])], {}),
        ("page of the PDF is damaged", [scans([(broken[0], b"no header")])], {}),
        ("page of the PDF is damaged", [scans([(small[0], b"no header")])], {}),
        ("no pages", [scans([])], {}),
        ("2,000 pages", [scans([image(sheet(12), "Flate")] * 2001)], {}),
        ("1,000 MB", [pdf.ljust(100_000)], {"copies": 10_001}),
        ("200 megapixels", [vast], {}),
        ("picture is damaged", [png, jpeg[:100]], {}),
        ("picture is damaged", [png[:45] + bytes(500)], {}),
        ("kind of picture", [picture_file(sheet(), "TIFF")], {}),
        ("not a PDF or a picture", [b""], {}),
        ("each PDF by itself", [pdf, png], {}),
    ]:
        sentence = attempt(page, *files, **options).get("sentence") or ""
        assert words in sentence
        assert ". " not in sentence
    assert_alike(draw(page, scans([broken, scan]), number=2), sheet())


def test_a_rehearsal_fetches_the_decoder_of_scans(page, site_url):
    with page.context.browser.new_context() as context:
        fresh, asked = context.new_page(), []
        context.on("request", lambda request: asked.append(request.url))
        fresh.goto(f"{site_url}blank.html")
        fresh.evaluate("async () => (await import('./js/printed/document.js')).rehearseDrawing()")
    assert f"{site_url}pdfjs/jbig2.wasm" in asked
