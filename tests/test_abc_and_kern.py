import pytest

from tests.making import played, remarks
from turnleaf.score import Ornament, list_pieces, read_score


def abc(body, header="M:4/4\nL:1/4\nK:C"):
    return read_score(f"X:1\nT:Tune\n{header}\n{body}\n".encode())


def summary(score):
    """As "bar:offset:pitch+pitch"."""
    return " ".join(f"{b}:{o:g}:{'+'.join(map(str, p))}" for b, o, p in played(score))


TUNES = {
    "an accidental lasts for its bar": ("^F F =F ^F | F", "1:0:66 1:1:66 1:2:65 1:3:66 2:0:65"),
    "a tie carries it further": ("z3 ^F- | F F", "1:3:66 2:1:65"),
    "octaves and lengths": ("C,3/2 c'/ C// C3/4 c", "1:0:48 1:1.5:84 1:2:60 1:2.25:60 1:3:72"),
    "a length with no one shape": ("C5/2 D", "1:0:60 1:2.5:62"),
    "broken rhythm over a decoration": ("C>uD E<{g}F", "1:0:60 1:1.5:62 1:2:64 1:2.5:65"),
    "tuplets": ("(3CDE (3:2:2F/G A", "1:0:60 1:0.6667:62 1:1.3333:64 1:2:65 1:2.3333:67 1:3:69"),
    "ties in chords": ("[C-E]2 [CG]- [CG]", "1:0:60+64 1:2:67"),
    "a slur is no tie": ("(C C) C-D", "1:0:60 1:1:60 1:2:60 1:3:62"),
    "inline fields": ("F [K:G] F [L:1/8] F F", "1:0:65 1:1:66 1:2:66 1:2.5:66"),
    "an overlaid voice": ("c2 d2 & C4 | e", "1:0:60+72 1:2:74 2:0:76"),
    "words and chord symbols are not notes": ('">"C "Bbm7"D "^Fade"E', "1:0:60 1:1:62 1:2:64"),
    "bars of rest": ("Z3 | C", "4:0:60"),
    "repeats and endings": ("|:C4|1,2 D4:|3 E4|]", "1:0:60 2:0:62 1:0:60 2:0:62 1:0:60 3:0:64"),
    "a double repeat": ("C4::D4:|", "1:0:60 1:0:60 2:0:62 2:0:62"),
    "a barline on each side of a line break": ("C4|\n|D4|", "1:0:60 2:0:62"),
    "D.S. al Fine": ("C4|SD4!fine!|E4|!D.S.!", "1:0:60 2:0:62 3:0:64 2:0:62"),
    "comments, lyrics and text after the end": ("C D % E\nw:a b\n\nA fine tune", "1:0:60 1:1:62"),
    "voices in turns": ("V:1\nc4|\nV:2\nC4|\n[V:1]d4|[V:2]D4|", "1:0:60+72 2:0:62+74"),
    "an octave clef": ("V:T clef=treble-8\nc", "1:0:60"),
    "a transposing voice": ("V:B transpose=-2\nc", "1:0:70"),
}


@pytest.mark.parametrize(("body", "expected"), TUNES.values(), ids=TUNES)
def test_abc(body, expected):
    assert summary(abc(body)) == expected


@pytest.mark.parametrize(
    ("key", "pitches"),
    [
        ("Ador", "60 66 71"),
        ("F# minor", "61 66 71"),
        ("Bb", "60 65 70"),
        ("D clef=bass", "61 66 71"),
        ("Dphr ^f", "60 66 70"),
        ("D exp _b", "60 65 70"),
        ("HP", "61 66 71"),
    ],
)
def test_abc_keys(key, pitches):
    assert " ".join(str(p[0]) for *_, p in played(abc("CFB", f"K:{key}"))) == pitches


def test_the_unit_length_follows_the_metre_and_the_tempo_is_read():
    score = abc("CD", "M:2/4\nQ:3/8=40\nK:C")
    assert (summary(score), score.bar(1).quarters_per_minute) == ("1:0:60 1:0.25:62", 60)


def test_voices_share_staves_and_a_player_as_the_score_line_says():
    header = 'L:1/4\n%%score {(1 2) 3} 4\nV:4 name="Cello"\nK:C'
    score = abc("[V:1]c|[V:2]G|[V:3]C|[V:4]C,|", header)
    assert [(part.name, part.staves) for part in score.parts] == [
        ("Part 1", range(2)),
        ("Cello", range(2, 3)),
    ]
    assert summary(score) == "1:0:48+60+67+72"


def test_ornaments_grace_notes_and_lyrics_reach_the_score():
    score = abc('{d}Tc Hd\nw:Zo\\"e <b>')
    first, second = score.bar(1).note_sets
    assert (first.notes[0].ornament, first.graces[0].pitch) == (Ornament.TRILL, 74)
    assert second.fermata
    assert "<text>Zoë</text>" in score.musicxml
    assert "<text>&lt;b&gt;</text>" in score.musicxml


def test_a_book_lists_its_tunes_and_its_header_holds_for_all():
    book = (
        b"%abc\r\nL:1/2\r\n\r\nX:7\r\nT:Caf\xe9\r\nK:C\r\nCD\r\n\r\nX:7\r\nT:Two\r\nK:G\r\nFG\r\n"
    )
    assert list_pieces(book) == ["Café", "Two"]
    assert summary(read_score(book, piece=2)) == "1:0:66 1:2:67"


def test_what_is_doubtful_in_abc_is_reported_with_its_bar():
    said = remarks(abc("C4|^F f z2|C # D3|"))
    assert "Bar 2: An accidental is carried to another octave" in said
    assert "Bar 3: Something that is not ABC" in said


def kern(rows):
    return read_score(rows.replace(" / ", "\n").replace(", ", "\t").encode())


def test_kern_with_a_pickup_ties_tuplets_grace_notes_and_a_split_spine():
    score = kern(
        "!!!OTL: Air / **kern, **kern, **dynam / *M2/4, *M2/4, * / *k[b-], *k[b-], * / 4r, 4b-, p"
        " / =1, =1, =1 / [2C 2G, 4cc, . / *, *^, * / ., 12dd, 4f, . / ., 12ee, ., . / ., 8qg, ., ."
        " / ., 12ff#, ., . / *, *v, *v, * / =2, =2, =2 / 2C] 2A, 2gg;, . / ==, ==, == / *-, *-, *-"
    )
    assert summary(score) == ("1:0:70 2:0:48+55+72 2:1:65+74 2:1.3333:76 2:1.6667:78 3:0:57+79")
    assert (score.title, score.parts[0].staves, score.remarks) == ("Air", range(2), ())


def test_kern_endings_and_a_da_capo():
    score = kern(
        "**kern / *>[A,A1,A,A2,B] / *>A / 1c / = / *>A1 / 1d / =:|! / *>A2 / !LO:TX:a:t=Fine / 1e"
        " / =|| / *>B / !LO:TX:t=D.C. al Fine / 1f / == / *-"
    )
    assert score.route == (1, 2, 1, 3, 4, 1, 3)


def test_kern_whose_spines_disagree_is_reported():
    assert "Bar 1: " in remarks(kern("**kern, **kern / 2c, 4e / 4d, 4f / =, = / *-, *-"))
