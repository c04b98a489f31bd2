"""Small PDFs and pictures that show only a number, for tests of keeping them in order."""

import io

from PIL import Image, ImageDraw

from tests.raw_pdfs import write


def book(pages, *, title="", author="", bookmarks=(), padding=b""):
    """`bookmarks` are (title, page from 1, the bookmarks under it). `padding` is never drawn."""
    font = "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    leaves = range(6, 6 + 2 * pages, 2)
    kids = " ".join(f"{leaf} 0 R" for leaf in leaves)
    objects = [
        "/Type/Catalog/Pages 2 0 R/Outlines 3 0 R",
        f"/Type/Pages/Count {pages}/Kids[{kids}]/MediaBox[0 0 595 842]",
        "/Type/Outlines",
        f"/Title{_text(title)}/Author{_text(author)}",
        ("", padding),
    ]
    for page, leaf in enumerate(leaves, 1):
        objects.append(f"/Type/Page/Parent 2 0 R/Contents {leaf + 1} 0 R{font}")
        objects.append(("", b"BT /F 200 Tf 150 400 Td (%d) Tj ET" % page))

    def add_outline(parent, marks):
        link, linked = "First", parent
        for name, page, under in marks:
            objects.append(f"/Title{_text(name)}/Parent {parent} 0 R")
            objects[-1] += f"/Dest[{leaves[page - 1]} 0 R/Fit]"
            objects[linked - 1] += f"/{link} {len(objects)} 0 R"
            link, linked = "Next", len(objects)
            add_outline(linked, under)

    add_outline(3, bookmarks)
    return write(objects, "/Info 4 0 R")


def picture(number, kind="PNG"):
    page, file = Image.new("L", (300, 420), "white"), io.BytesIO()
    ImageDraw.Draw(page).text((60, 100), str(number), font_size=160)
    page.save(file, kind)
    return file.getvalue()


def _text(words):
    return f"<FEFF{words.encode('utf-16-be').hex()}>"
