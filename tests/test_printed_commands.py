"""The command line, given a PDF, a picture, or a zip of pictures."""

import csv
import io
import struct
import zlib
from functools import cache

import numpy as np
import pytest
from PIL import ExifTags, Image

from tests.making import musicxml, notes, write_audio, zipped
from tests.playing import RATE, record
from tests.printing import picture_file, sonatina
from tests.test_command_line import run, write_midi
from turnleaf.cli.documents import reading
from turnleaf.cli.documents.document import Section
from turnleaf.cli.documents.opening import open_document
from turnleaf.cli.documents.pdf import Pdf
from turnleaf.cli.main import main
from turnleaf.demo.performer import Manner, perform
from turnleaf.score.limits import MAX_PAGES, MAX_PRINTED_BYTES

_READ = {}


@pytest.fixture(autouse=True)
def _each_page_is_read_once(monkeypatch):
    read_page = reading.read_page

    async def remembering(grey):
        key = zlib.crc32(grey.tobytes())
        if key not in _READ:
            _READ[key] = await read_page(grey)
        return _READ[key]

    monkeypatch.setattr(reading, "read_page", remembering)


@pytest.fixture
def save(tmp_path):
    def saved(content, name="score"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return saved


def rows(capsys, *arguments):
    return list(csv.DictReader(io.StringIO(run(capsys, *arguments))))


@cache
def performance():
    return perform(sonatina().score, range(1, 21), Manner())


def pdf_of(*objects, trailer=""):
    """With no table of its objects, which any reader makes again."""
    body = "".join(f"{n} 0 obj\n{each}\nendobj\n" for n, each in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer\n<< /Root 1 0 R {trailer} >>\n%%EOF".encode()


def blank_pdf(pages, *more, catalogue="", trailer=""):
    kids = " ".join(f"{3 + n} 0 R" for n in range(pages))
    return pdf_of(
        f"<< /Type /Catalog /Pages 2 0 R {catalogue} >>",
        f"<< /Type /Pages /Count {pages} /Kids [{kids}] >>",
        *["<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] >>"] * pages,
        *more,
        trailer=trailer,
    )


def test_notes_says_on_which_page_and_line_each_is_counting_the_cover(capsys, save):
    found = rows(capsys, "notes", save(sonatina().pdf))
    assert list(found[0]) == ["bar", "offset", "pitches", "page", "line"]
    assert {int(r["bar"]): (int(r["page"]), int(r["line"])) for r in found} == sonatina().places
    written = [" ".join(map(str, each.pitches)) for _, each in sonatina().score.played()]
    assert [row["pitches"] for row in found] == written


def test_follow_turns_the_pdfs_own_pages_unless_told_how_many_bars_make_one(capsys, save, tmp_path):
    score, take = save(sonatina().pdf), write_midi(tmp_path / "a.mid", performance().keystrokes)
    turns = {}
    for row in rows(capsys, "follow", score, take):
        turns.setdefault(int(row["page"]), int(row["bar"]))
    assert turns == {2: 1, 3: 8, 4: 16}
    even = rows(capsys, "follow", score, take, "--bars-per-page", 4)
    assert {int(row["page"]) for row in even} >= {1, 2, 3, 4, 5}
    assert [int(row["bar"]) for row in rows(capsys, "review", score, take)] == list(range(1, 21))


def test_locate_and_chords_take_a_pdf_but_its_guessed_rhythms_are_not_written_out(
    capsys, save, tmp_path
):
    score, played = save(sonatina().pdf), perform(sonatina().score, range(10, 14), Manner())
    clip = write_audio(tmp_path / "a.wav", record(played), RATE)
    assert int(rows(capsys, "locate", score, "--audio", clip)[0]["bar"]) in (13, 14)
    assert rows(capsys, "chords", score)[0]["bar"] == "1"
    assert main(["chords", str(score), "-o", str(tmp_path / "a.musicxml")]) == 1
    assert "rhythms are only guessed" in capsys.readouterr().err


def test_a_zips_pictures_are_pages_in_the_order_of_their_numbers(save):
    shades = {"Page 10.png": 30, "page 2.png": 20, "page 1.png": 10, "__MACOSX/._a.png": 0}
    members = {name: picture_file(Image.new("L", (8, 8), shade)) for name, shade in shades.items()}
    document = open_document(save(zipped(members | {"read me.txt": b"Scanned at home"})))
    assert [grey[0, 0] for grey in document] == [10, 20, 30]


def test_a_zipped_score_with_a_picture_beside_it_is_still_read_as_notation(capsys, save):
    members = {"cover.png": picture_file(Image.new("L", (8, 8))), "a.xml": musicxml([notes("C4")])}
    assert run(capsys, "notes", save(zipped(members))) == "bar,offset,pitches\n1,0,60\n"


def test_a_damaged_page_is_reported_and_the_others_keep_their_numbers(capsys, save):
    page = sonatina().picture(3)
    assert main(["notes", str(save(zipped({"1.png": page[:900], "2.png": page})))]) == 0
    output = capsys.readouterr()
    assert "Page 1 is left out. This picture is damaged" in output.err
    assert {row["page"] for row in csv.DictReader(io.StringIO(output.out))} == {"2"}


def _encodings():
    """Of a grey picture whose top left quarter is black, and whose top right is white."""
    grey = np.full((40, 60), 128, np.uint8)
    grey[:20, :30], grey[:20, 30:] = 0, 255
    plain, exif = Image.fromarray(grey), Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    clear = Image.new("RGBA", plain.size, "black")
    clear.putalpha(Image.fromarray(255 - grey))
    return {
        "turned by EXIF": picture_file(plain.rotate(90, expand=True), "JPEG", exif=exif),
        "a turned TIFF": picture_file(plain.rotate(90, expand=True), "TIFF", exif=exif),
        "transparent": picture_file(clear),
        "16 bits": picture_file(Image.fromarray(grey.astype(np.uint16) * 257)),
        "CMYK": picture_file(plain.convert("CMYK"), "JPEG"),
        "a palette": picture_file(plain.convert("P")),
    }


@pytest.mark.parametrize("name", _encodings())
def test_a_picture_is_seen_as_any_viewer_shows_it(save, name):
    (grey,) = open_document(save(_encodings()[name]))
    height, width = grey.shape
    assert width > height
    corners = grey[height // 4 :: height // 2, width // 4 :: width // 2]
    assert corners.ravel().tolist() == pytest.approx([0, 255, 128, 128], abs=4)


def test_a_books_bookmarks_are_its_pieces(capsys, save):
    book = blank_pdf(
        3,
        "<< /Type /Outlines /First 7 0 R /Last 8 0 R >>",
        "<< /Title (Prelude) /Parent 6 0 R /Next 8 0 R /Dest [3 0 R /Fit] >>",
        "<< /Title (Fugue) /Parent 6 0 R /A << /S /GoTo /D [4 0 R /Fit] >> >>",
        catalogue="/Outlines 6 0 R",
    )
    assert run(capsys, "pieces", save(book)) == "piece,name\n1,Prelude\n2,Fugue\n"
    assert [each.pages for each in open_document(save(book)).sections()] == [
        range(1, 2),
        range(2, 4),
    ]


def test_a_piece_of_a_book_keeps_its_page_numbers(capsys, save, monkeypatch):
    sections = [Section("First", range(1, 4)), Section("Second", range(4, 5))]
    monkeypatch.setattr(Pdf, "sections", lambda _: sections)
    found = rows(capsys, "notes", save(sonatina().pdf), "--piece", 2)
    assert (found[0]["bar"], found[-1]["bar"], {row["page"] for row in found}) == ("1", "8", {"4"})


def _vast_picture():
    small = picture_file(Image.new("L", (1, 1)))
    header = b"IHDR" + struct.pack(">II", 20_000, 10_001) + small[24:29]
    return small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]


_LOCK = f"<< /Filter /Standard /V 1 /R 2 /P -4 /O <{'11' * 32}> /U <{'22' * 32}> >>"
REFUSED = {
    "PDF is damaged": b"%PDF-1.7 and no more",
    "locked with a password": blank_pdf(1, _LOCK, trailer="/Encrypt 4 0 R /ID [<00> <00>]"),
    "No staves of music": blank_pdf(1),
    "picture is damaged": b"\xff\xd8\xff\xe0 a photo",
    "over 200 megapixels": _vast_picture(),
    "over 2,000 pages": blank_pdf(MAX_PAGES + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_refused_in_one_sentence(capsys, save, cause):
    assert main(["notes", str(save(REFUSED[cause]))]) == 1
    output = capsys.readouterr()
    assert cause in output.err
    assert (output.out, output.err.count("\n")) == ("", 1)


def test_a_pdf_beyond_the_limit_is_refused_unread(capsys, save):
    path = save(blank_pdf(1))
    with path.open("r+b") as file:
        file.truncate(MAX_PRINTED_BYTES + 1)
    assert main(["notes", str(path)]) == 1
    assert "over 1,000 MB" in capsys.readouterr().err
