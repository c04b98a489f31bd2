"""Small PDFs and pictures that show only a number, for tests of keeping them in order."""

import io

from PIL import Image, ImageDraw


def book(pages, *, title="", author="", bookmarks=(), padding=b""):
    """`bookmarks` are (title, page from 1, the bookmarks under it). `padding` is never drawn."""
    objects = {}

    def new():
        objects[len(objects) + 1] = b""
        return len(objects)

    def put(number, fields, stream=None):
        body = b"" if stream is None else b"stream\n" + stream + b"\nendstream"
        length = "" if stream is None else f"/Length {len(stream)}"
        objects[number] = f"<<{fields}{length}>>".encode() + body
        return number

    def outline(parent, marks):
        numbers = [new() for _ in marks]
        for index, (number, (name, page, under)) in enumerate(zip(numbers, marks, strict=True)):
            fields = f"/Title{_text(name)}/Parent {parent} 0 R/Dest[{leaves[page - 1]} 0 R/Fit]"
            fields += "".join(f"/Next {after} 0 R" for after in numbers[index + 1 : index + 2])
            put(number, fields + outline(number, under))
        return f"/First {numbers[0]} 0 R/Last {numbers[-1]} 0 R" if numbers else ""

    root, tree, contents, info = new(), new(), new(), new()
    font = "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
    leaves = []
    for page in range(1, pages + 1):
        drawn = put(new(), "", b"BT /F 200 Tf 150 400 Td (%d) Tj ET" % page)
        leaves.append(put(new(), f"/Type/Page/Parent {tree} 0 R/Contents {drawn} 0 R{font}"))
    put(new(), "", padding)
    kids = " ".join(f"{leaf} 0 R" for leaf in leaves)
    put(tree, f"/Type/Pages/Count {pages}/Kids[{kids}]/MediaBox[0 0 595 842]")
    put(contents, "/Type/Outlines" + outline(contents, bookmarks))
    put(root, f"/Type/Catalog/Pages {tree} 0 R/Outlines {contents} 0 R")
    put(info, f"/Title{_text(title)}/Author{_text(author)}")

    pdf, table = io.BytesIO(), b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    pdf.write(b"%PDF-1.4\n")
    for number, content in objects.items():
        table += b"%010d 00000 n \n" % pdf.tell()
        pdf.write(b"%d 0 obj\n%s\nendobj\n" % (number, content))
    trailer = f"trailer<</Size {len(objects) + 1}/Root {root} 0 R/Info {info} 0 R>>"
    return pdf.getvalue() + table + f"{trailer}\nstartxref\n{pdf.tell()}\n%%EOF\n".encode()


def picture(number, kind="PNG"):
    page, file = Image.new("L", (300, 420), "white"), io.BytesIO()
    ImageDraw.Draw(page).text((60, 100), str(number), font_size=160)
    page.save(file, kind)
    return file.getvalue()


def _text(words):
    return f"<FEFF{words.encode('utf-16-be').hex()}>"
