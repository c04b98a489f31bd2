"""Files are known by their content, and those that cannot be opened are told apart."""

import re

import pytest

from bench.refusals import EXCESSES
from tests.making import musicxml, note, notes, played, remarks, zipped
from turnleaf.errors import TurnleafError
from turnleaf.score import list_pieces, read_score


def titled(title):
    return musicxml([notes("C4 D4")], header=f"<work><work-title>{title}</work-title></work>")


def declared(encoding, content):
    return f'<?xml version="1.0" encoding="{encoding}"?>{content.decode()}'


PLAIN = titled("Étude für Zoë")
CONTAINER = '<container><rootfile full-path="s/b.xml"/></container>'
MXL = zipped({"a.xml": titled("Other"), "META-INF/container.xml": CONTAINER, "s/b.xml": PLAIN})
WRAPPED = {
    "byte-order mark": b"\xef\xbb\xbf" + PLAIN,
    "blank lines first": b"\r\n" + declared("UTF-8", PLAIN).encode(),
    "UTF-16": declared("UTF-16", PLAIN).encode("utf-16"),
    "UTF-16 with no mark": declared("UTF-16", PLAIN).encode("utf-16-be"),
    "UTF-32": declared("UTF-32", PLAIN).encode("utf-32"),
    "Latin-1": declared("ISO-8859-1", PLAIN).encode("latin-1"),
    "Mac Roman": declared("macintosh", PLAIN).encode("mac-roman"),
    "EBCDIC": declared("IBM037", PLAIN).encode("cp037"),
    "saved again as UTF-8": declared("UTF-16", PLAIN).encode(),
    "saved again as UTF-16": declared("UTF-8", PLAIN).encode("utf-16"),
    "a namespace": PLAIN.replace(b"<score-partwise>", b'<score-partwise xmlns="urn:m">'),
    "zipped by hand": zipped({"__MACOSX/._a.xml": b"junk", "a.pdf": b"%PDF-1", "a": PLAIN}),
    "mxl": MXL,
    "mxl in a zip": zipped({"scores/a.mxl": MXL}),
}


@pytest.mark.parametrize("content", WRAPPED.values(), ids=WRAPPED)
def test_a_score_opens_however_it_is_wrapped(content):
    assert read_score(content) == read_score(PLAIN)


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "ISO-2022-JP", "GB18030"])
def test_encodings_of_several_bytes_a_letter(encoding):
    assert read_score(declared(encoding, titled("さくら")).encode(encoding)).title == "さくら"


@pytest.mark.parametrize(
    ("content", "title"),
    [
        (titled("Zoë").decode().encode("cp1252"), "Zoë"),
        (titled("Tom & Zo&euml;\x0c"), "Tom & Zoë"),
    ],
)
def test_faulty_text_is_mended_and_reported(content, title):
    score = read_score(content)
    assert (score.title, len(played(score))) == (title, 2)
    assert "text" in remarks(score)


def test_an_archive_of_several_scores_offers_each():
    archive = zipped({"b/Second.abc": b"X:1\nK:C\nG8|", "a/First.xml": musicxml([note("C4")])})
    assert list_pieces(archive) == ["First", "Second"]
    second = read_score(archive, piece=2)
    assert (second.title, played(second)) == ("Second", [(1, 0, (67,))])


def test_nothing_that_names_another_file_reaches_the_engraver():
    image = '<direction><direction-type><image source="x.png"/></direction-type></direction>'
    link = '<link xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="x.html"/>'
    doctype = b'<!DOCTYPE score-partwise SYSTEM "x.dtd">'
    assert "x." not in read_score(doctype + musicxml([image + link + note("C4")])).musicxml


REFUSED = [
    (b"", "empty"),
    (b"Dear diary", "not a score"),
    (b"<!doctype html><html><body/></html>", "web page"),
    (b"%PDF-1.7", "PDF.*file of its own"),
    (b"\0\0\0\x18ftypheic", "photo.*JPEG"),
    (b"\x0fSIBELIUS\0", "Sibelius.*Export, MusicXML"),
    (b"ENIGMA BINARY FILE", "Finale.*Export, MusicXML"),
    (zipped({"score.dat": b"x", "NotationMetadata.xml": b"<a/>"}), "Finale"),
    (b'<?xml version="1.0"?><museScore version="4"/>', "MuseScore.*Export, MusicXML"),
    (zipped({"a.mscx": b"<museScore/>", "Thumbnails/a.png": b"\x89PNG"}), "MuseScore"),
    (zipped({"scan.pdf": b"%PDF-1.7"}), "PDF"),
    (b"<mei/>", "MEI"),
    (PLAIN[:-30], "damaged at line 1"),
    (zipped({"a.xml": PLAIN})[:-30], "compressed file is damaged"),
    (declared("klingon", PLAIN).encode("latin-1"), "encoding, klingon, is unknown"),
    (musicxml([note("rest")]), "no pitched notes"),
    (PLAIN.replace(b"<octave>4", b"<octave>four"), "Bar 1 has 'four' as its octave"),
    (PLAIN.replace(b"<divisions>12", b"<divisions>0"), "Bar 1 has no unit"),
    (PLAIN.replace(b"<duration>12", b"<duration>nan"), "Bar 1 has 'nan'"),
    (b"MThd\0\0\0\6\0\0\0\1\0\0", "MIDI file is damaged"),
    (b"X:1\nK:C\nz8|", "no pitched notes"),
    (b"**kern\t**kern\n4c\n*-\t*-", "Line 2"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_bad_file_is_refused_in_one_sentence_that_names_the_cause(content, cause):
    with pytest.raises(TurnleafError, match=cause) as refusal:
        read_score(content)
    assert not re.search(r"\. [A-Z]|\n", str(refusal.value))


@pytest.mark.parametrize("name", EXCESSES)
def test_a_file_beyond_a_limit_is_refused(name):
    make, cause = EXCESSES[name]
    with pytest.raises(TurnleafError, match=cause):
        read_score(make())
