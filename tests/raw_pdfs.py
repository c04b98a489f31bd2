"""PDFs written object by object, with their pictures packed in each way that scanners use."""

import hashlib
import io
import struct
import zlib

from PIL import Image, ImageOps, TiffImagePlugin

_FULL_PAGE = b"q 600 0 0 800 0 0 cm /Scan Do Q"
_PASSWORD_PADDING = bytes.fromhex(
    "28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a"
)


def write(objects, trailer="", password=None):
    """Each object is a dictionary's fields, or those and a stream. The first is the catalogue.

    With a password the file is encrypted, and with an empty one anybody may open it.
    """
    if password is not None:
        owner, rights, name = bytes(32), -44, bytes(16)
        padded = (password.encode() + _PASSWORD_PADDING)[:32]
        key = hashlib.md5(padded + owner + struct.pack("<i", rights) + name).digest()[:5]
        proofs = f"/O<{owner.hex()}>/U<{_rc4(key, _PASSWORD_PADDING).hex()}>"
        trailer += f"/Encrypt<</Filter/Standard/V 1/R 2/P {rights}{proofs}>>"
        trailer += f"/ID[<{name.hex()}><{name.hex()}>]"
    file, table = io.BytesIO(), f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    file.write(b"%PDF-1.5\n")
    for number, each in enumerate(objects, 1):
        table += f"{file.tell():010} 00000 n \n"
        if isinstance(each, str):
            file.write(f"{number} 0 obj<<{each}>>endobj\n".encode())
            continue
        fields, stream = each
        if password is not None:
            stream = _rc4(hashlib.md5(key + number.to_bytes(5, "little")).digest()[:10], stream)
        file.write(f"{number} 0 obj<<{fields}/Length {len(stream)}>>stream\n".encode())
        file.write(stream + b"\nendstream endobj\n")
    trailer = f"trailer<</Size {len(objects) + 1}/Root 1 0 R{trailer}>>"
    file.write(f"{table}{trailer}\nstartxref\n{file.tell()}\n%%EOF\n".encode())
    return file.getvalue()


def scans(images, *, content=_FULL_PAGE, page="", resources="", catalogue="", more=(), **options):
    """A page of 600 x 800 points for each image. The objects in `more` are numbered from 4."""
    first = 4 + len(more)
    numbers = range(first, first + 2 * len(images), 2)
    kids = " ".join(f"{number} 0 R" for number in numbers)
    font = "/Font<</Times<</Type/Font/Subtype/Type1/BaseFont/Times-Bold>>>>"
    objects = [
        f"/Type/Catalog/Pages 2 0 R{catalogue}",
        f"/Type/Pages/Count {len(images)}/Kids[{kids}]/MediaBox[0 0 600 800]",
        ("", content),
        *more,
    ]
    for number, scan in zip(numbers, images, strict=True):
        uses = f"/Resources<</XObject<</Scan {number + 1} 0 R>>{font}{resources}>>"
        objects += [f"/Type/Page/Parent 2 0 R/Contents 3 0 R{uses}{page}", scan]
    return write(objects, **options)


def image(picture, packing, fields=""):
    """`packing` is a filter's name, without "Decode". `fields` may give another colour space."""
    width, height = picture.size
    if "ColorSpace" not in fields and "ImageMask" not in fields:
        fields += "/ColorSpace/Device" + {"1": "Gray", "L": "Gray"}.get(picture.mode, picture.mode)
    fields += f"/Subtype/Image/Width {width}/Height {height}/Filter/{packing}Decode"
    fields += f"/BitsPerComponent {1 if picture.mode == '1' else 8}"
    if packing == "CCITTFax":
        return f"{fields}/DecodeParms<</K -1/Columns {width}/Rows {height}>>", _fax(picture)
    if packing == "JBIG2":
        return fields, _jbig2(picture)
    if packing == "Flate":
        return fields, zlib.compress(picture.tobytes(), 1)
    file = io.BytesIO()
    picture.save(file, {"DCT": "JPEG", "JPX": "JPEG2000"}[packing])
    return fields, file.getvalue()


def _fax(picture):
    file = io.BytesIO()
    ImageOps.invert(picture).save(file, "TIFF", compression="group4", strip_size=2**30)
    tags = Image.open(file).tag_v2
    (start,), (size,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    return file.getvalue()[start : start + size]


def _jbig2(picture):
    """A page of one generic region, which JBIG2 allows to be coded as a fax is."""
    page = struct.pack(">IIIIBH", *picture.size, 0, 0, 0, 0)
    region = struct.pack(">IIIIBB", *picture.size, 0, 0, 0, 1) + _fax(picture)
    return b"".join(
        struct.pack(">IBBBI", number, kind, 0, 1, len(body)) + body
        for number, (kind, body) in enumerate([(48, page), (38, region)])
    )


def _rc4(key, text):
    box, other = list(range(256)), 0
    for at in range(256):
        other = (other + box[at] + key[at % len(key)]) % 256
        box[at], box[other] = box[other], box[at]
    coded, other = bytearray(), 0
    for count, byte in enumerate(text, 1):
        at = count % 256
        other = (other + box[at]) % 256
        box[at], box[other] = box[other], box[at]
        coded.append(byte ^ box[(box[at] + box[other]) % 256])
    return bytes(coded)
