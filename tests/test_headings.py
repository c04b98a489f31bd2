"""Titles and composers, and which remarks are worth an interruption."""

import ast
import doctest

import pytest

from tests.making import ROOT, musicxml, notes
from turnleaf.browser.headings import describe_headings
from turnleaf.score import Remark, heading, read_score
from turnleaf.score.remarks import HARMLESS


def credit(text, *, kind="", side="center", size=12, up=1500, page=1):
    kind = kind and f"<credit-type>{kind}</credit-type>"
    place = f'justify="{side}" font-size="{size}" default-y="{up}"'
    return f'<credit page="{page}">{kind}<credit-words {place}>{text}</credit-words></credit>'


def fields(work="", movement="", composer="", catalogue="", number=""):
    return (
        f"<work><work-number>{catalogue}</work-number><work-title>{work}</work-title></work>"
        f"<movement-number>{number}</movement-number><movement-title>{movement}</movement-title>"
        f'<identification><creator type="composer">{composer}</creator></identification>'
    )


def file_with(*header):
    return musicxml([notes("C4 D4")], header="".join(header))


@pytest.mark.parametrize(
    ("header", "title"),
    [
        (fields("Sea Songs", "Farewell"), "Sea Songs: Farewell"),
        (fields("Songs", "Dawn", catalogue="Op. 3", number="7"), "Songs, Op. 3: 7. Dawn"),
        (fields("Songs, Opus 3", "II. Dawn", "", "Op.3", "2"), "Songs, Opus 3: II. Dawn"),
        (fields("Air", "AIR."), "Air"),
        (fields("Suite", "Suite - Gigue"), "Suite - Gigue"),
        (fields("Suite: Gigue", "Gigue"), "Suite: Gigue"),
        (fields("air.mxl", "air.mxl"), ""),
        (fields("Untitled score", "Gigue"), "Gigue"),
        (fields("Untitled score") + credit("Air", size=24) + credit("Subtitle"), "Air"),
        (fields("1812"), "1812"),
        (credit("Sonata", size=24) + credit("2nd Movement\nOp. 5"), "Sonata, Op. 5: 2nd Movement"),
        (fields("Sea Songs") + credit("Dawn", size=24) + credit("Sea Songs"), "Sea Songs: Dawn"),
        (credit("Air", size=24) + credit("To my wife") + credit("Sold here", up=60), "Air"),
        (credit("Air in B\ue260", size=24) + credit("Later", size=30, page=2), "Air in B♭"),
        (fields("Ã‰tude"), "Étude"),
    ],
)
def test_a_title_has_the_work_and_the_movement_once_each(header, title):
    assert read_score(file_with(header)).title == title


@pytest.mark.parametrize(
    ("header", "composer"),
    [
        (credit("Ann Hill\n(1801 - 1870)", side="right"), "Ann Hill"),
        (credit("Tom Poet", side="left") + credit("Ann Hill", side="right"), "Ann Hill"),
        (credit("Words by Tom Poet\nMusic by Ann Hill", side="right"), "Ann Hill"),
        (credit("Words and Music by\nAnn Hill", side="left"), "Ann Hill"),
        (credit("by Ann Hill"), "Ann Hill"),
        (credit("Ann Hill (1801-1870)"), "Ann Hill"),
        (credit("Ann Hill, arr. Bob Dale", side="right"), "Ann Hill"),
        (credit("Op. 9", side="right") + credit("Ann Hill", side="right"), "Ann Hill"),
        (fields(composer="Composer / arranger") + credit("Ann Hill", kind="composer"), "Ann Hill"),
        (fields(composer="Ed Hill(1801-1870)") + credit("Other", side="right"), "Ed Hill"),
        (fields(composer="Composer"), ""),
        (credit("Arranged by\nBob Dale", side="right"), ""),
        (credit("Lyrics: Tom Poet", side="right"), ""),
        (credit("Tom Poet", kind="lyricist", side="right"), ""),
        (credit("© Dale Press", side="right") + credit("Dale Press", side="right", up=60), ""),
    ],
)
def test_the_composer_is_told_from_the_others_named_on_the_page(header, composer):
    score = read_score(file_with(header, credit("Air", size=24)))
    assert (score.title, score.composer) == ("Air", composer)


KERN = b"!!!COM: Hill, Ann\n!!!OTL: Sonata\n!!!OMV: 2\n!!!OMD: Largo\n**kern\n4c\n*-\n"
ABC = b"X:1\nT:Sonata\nT:II. Largo\nC:Ann Hill (1801-1870)\nK:C\nC|\n"
XML = file_with(fields("Sonata", "Largo"), credit("Ann Hill", side="right"))


@pytest.mark.parametrize(
    ("content", "title", "first_composer"),
    [
        (XML, "Sonata: Largo", ""),
        (KERN, "Sonata: 2. Largo", "Hill, Ann"),
        (ABC, "Sonata: II. Largo", "Ann Hill (1801-1870)"),
    ],
)
def test_a_stored_file_tells_what_it_is_called_now_and_was_at_first(content, title, first_composer):
    score = read_score(content)
    found, missing = describe_headings(content, [1, 2])
    assert (score.title, missing) == (title, None)
    assert found["now"] == {"title": title, "composer": score.composer}
    assert found["at_first"] == {"title": "Sonata", "composer": first_composer}


def test_the_examples_of_titles_hold():
    assert doctest.testmod(heading) == (0, 2)


def test_only_what_may_change_the_notes_is_worth_an_interruption():
    [long_bar] = read_score(b"X:1\nM:2/4\nL:1/4\nK:C\nCD|EFG|AB|\n").remarks
    assert not long_bar.may_change_notes
    assert Remark("Something that nobody has classed.").may_change_notes


def test_every_harmless_remark_is_one_that_a_reader_makes():
    sources = [p for p in (ROOT / "py/turnleaf/score").rglob("*.py") if p.name != "remarks.py"]
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_bytes())))
    assert HARMLESS - {node.value for node in nodes if isinstance(node, ast.Constant)} == set()
