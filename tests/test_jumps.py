"""Jumps and endings as notation programs and engravers really write them."""

import pytest

from tests.making import END, START, backup, ending, note, notes, played, remarks, score_of, words
from tests.test_route import BAR, CODA, FINAL, METRE, SEGNO, times
from turnleaf.score import read_score

DOUBLE = FINAL.replace("heavy", "light")
FINE, TO_CODA = words("Fine"), words("To Coda")
AGAIN = END.replace("/>", ' after-jump="yes"/>')
TRIPLE = METRE.replace(">4</beats", ">3</beats")
FERMATA = "<fermata/>"


def sound(**attributes):
    pairs = (f'{name.replace("_", "-")}="{value}"' for name, value in attributes.items())
    return f"<sound {' '.join(pairs)}/>"


def direction(*kinds, more=""):
    inside = "".join(f"<direction-type>{kind}</direction-type>" for kind in kinds)
    return f"<direction>{inside}{more}</direction>"


def typed(text, font):
    return direction(f'<words font-family="{font}">{text}</words>')


def key(sharps):
    return f"<attributes><key><fifths>{sharps}</fifths></key></attributes>"


def route_of(*bars):
    return " ".join(map(str, score_of(bars).route))


@pytest.mark.parametrize(
    "text",
    [
        "tacet on D.S.",
        "(on D.S. only)",
        "D.S. only",
        "Tacet D.S.",
        "D.S. tacet",
        "play 8va on the D.S. al Fine",
        "no repeat on D.C.",
        "senza repetizione D.C.",
        "D.C. senza replica",
        "beim D.C. ohne Wiederholung",
        "nach D.S. leise",
        "la 2a volta e nel Da Capo piano",
        "au D.C. sans reprise",
        "después del D.S.",
        "D.S. time: drums in",
        "softer D.S.",
        "small notes for D.S.",
        "Washington, D.C.",
        "rit. al fine",
        "cresc. to Coda",
    ],
)
def test_words_that_only_speak_of_a_jump_are_not_one(text):
    bars = BAR, SEGNO + BAR + words(text) + DOUBLE, BAR + FINE, BAR + words("D.S. al Fine")
    assert route_of(*bars) == "1 2 3 4 2 3"


@pytest.mark.parametrize(
    "text",
    [
        "D.C.",
        "D. C. al Fine.",
        "DC al Fine",
        "Da Capo sin' al Fine",
        "D.C.\nal Fine (no repeats on D.C.)",
        "D.C. al Fine (drums tacet)",
        "M.D.C.",
        "Men. D.C.",
        "Polka da capo",
        "senza repetizione D.C.",
        "Menuetto da capo senza Ritornello.",
        "Scherzo D.C. without repeats",
        "2nd time D.C.",
        "Vom Anfang bis zum Ende",
        "\ue046 al Fine",
    ],
)
def test_a_da_capo_may_be_worded_in_many_ways(text):
    assert route_of(BAR + FINE + END, BAR + words(text), BAR) == "1 1 2 1 3"


@pytest.mark.parametrize(
    "sign",
    [
        words("2nd time to Coda"),
        words("To Coda (last time)"),
        words("On D.S. to Coda"),
        words("to Coda on D.S. only"),
        words("after D.S. go to Coda"),
        words("2. Mal zur Coda"),
        words("à la Coda"),
        words("la seconda volta alla Coda"),
        words("To \ue048"),
        words("To &lt;sym&gt;coda&lt;/sym&gt;"),
        typed("To Ø", "Opus Text Std"),
        direction("<words>To </words><symbol>coda</symbol>"),
        direction("<words>To</words>", "<coda/>"),
    ],
)
def test_the_way_to_the_coda_may_be_worded_in_many_ways(sign):
    bars = SEGNO + BAR + CODA, BAR + sign, BAR + words("D.S. al Coda"), CODA + BAR
    assert route_of(*bars) == "1 2 3 1 2 4"


@pytest.mark.parametrize(
    ("segno", "coda"),
    [
        (typed("$", "Opus Text"), typed("Ø Coda", "Inkpen2 Text Std")),
        (typed("%", "Maestro"), typed("Þ", "Maestro")),
        (typed("%", "Petrucci"), typed("ﬁ", "Jazz")),
        (typed("\uf025", "Engraver Font Set"), typed("\uf0de", "Engraver Font Set")),
        (typed("\ue047", "Bravura Text"), typed("\ue048", "Leland Text")),
        (words("$"), words("Ø")),
        (words("𝄋 Verse"), words("𝄌 CODA")),
        (direction("<symbol>segnoSerpent1</symbol>"), direction("<symbol>codaSquare</symbol>")),
        (direction("<rehearsal>𝄋</rehearsal>"), direction("<rehearsal>Coda</rehearsal>")),
        ('<barline location="left" segno="s"/>', '<barline location="left" coda="c"/>'),
    ],
)
def test_signs_may_be_typed_in_a_music_font(segno, coda):
    bars = BAR, segno + BAR + TO_CODA, BAR + words("D.S. al Coda"), BAR, coda + BAR
    assert route_of(*bars) == "1 2 3 2 5"


@pytest.mark.parametrize("text", [typed("$", "Arial"), words("%"), typed("Øre", "Opus Text")])
def test_the_same_letters_in_plain_text_are_no_signs(text):
    bars = SEGNO + BAR + TO_CODA, text + BAR, BAR + words("D.S. al Coda"), text + BAR, CODA + BAR
    assert route_of(*bars) == "1 2 3 1 5"


@pytest.mark.parametrize("text", ["D/C", "D C B A", "arr. D.S. Jones"])
def test_chords_note_names_and_initials_are_no_jumps(text):
    assert route_of(BAR, words(text) + BAR, BAR) == "1 2 3"


def two_codas(first_way, second_way, first_jump, first_coda, second_jump, second_coda):
    ways = SEGNO + BAR + first_way, BAR + second_way
    return [*ways, BAR + first_jump, first_coda + BAR + second_jump, second_coda + BAR]


MINUET = [BAR + END, START + BAR + END]
TRIO = [START + words("Trio") + BAR + END]

ROUTES = {
    "two codas, told apart by their words": (
        two_codas(
            *map(words, ("To Coda II", "To Coda I", "D.S. al Coda I", "Coda I")),
            *map(words, ("D.S. al Coda II", "Coda II")),
        ),
        "1 2 3 1 2 4 1 5",
    ),
    "two codas, told apart by their names": (
        two_codas(
            *(sound(tocoda="b"), sound(tocoda="a"), sound(dalsegno="s"), sound(coda="a")),
            *(sound(dalsegno="s"), sound(coda="b")),
        ),
        "1 2 3 1 2 4 1 5",
    ),
    "a coda and a double coda": (
        two_codas(*map(words, ("𝄌𝄌", "𝄌", "D.S. al 𝄌", "𝄌", "D.S. al 𝄌𝄌", "𝄌𝄌"))),
        "1 2 3 1 2 4 1 5",
    ),
    "two codas that nothing tells apart": (
        two_codas(TO_CODA, TO_CODA, words("D.S. al Coda"), CODA, words("D.S. al Coda"), CODA),
        "1 2 3 1 4 1 2 5",
    ),
    "one way to two codas": (
        two_codas("", TO_CODA, words("D.S. al Coda 1"), CODA, words("D.S. al Coda 2"), CODA),
        "1 2 3 1 2 4 1 2 5",
    ),
    "a coda, and then a Fine": (
        two_codas(FINE, TO_CODA, words("D.S. al Coda"), CODA, words("D.S. al Fine"), "")[:4],
        "1 2 3 1 2 4 1",
    ),
    "a double segno": (
        [SEGNO + BAR, words("𝄋𝄋") + BAR, BAR + words("D.S."), BAR + words("D.S.S.")],
        "1 2 3 1 2 3 4 2 3 4",
    ),
    "a jump whose words are in two pieces": (
        [BAR + FINE, BAR + TO_CODA, BAR + words("D.C.") + words("al Coda"), CODA + BAR],
        "1 2 3 1 2 4",
    ),
    "a minuet stops before its trio": (
        [*MINUET, *TRIO, BAR + words("D.C.")],
        "1 1 2 2 3 3 4 1 2",
    ),
    "a minuet stops before its first trio, each time": (
        [BAR, *(words(f"Trio {n}") + BAR + words("Menuetto da capo") for n in ("I", "II"))],
        "1 2 1 3 1",
    ),
    "a minuet goes on to its coda": (
        [BAR, words("TRIO.") + BAR + words("Scherzo D.C. e poi la Coda"), words("Coda") + BAR],
        "1 2 1 3",
    ),
    "a second gavotte is a trio": (
        [BAR + END, words("Gavotte II") + BAR + words("Gavotte I da capo")],
        "1 1 2 1",
    ),
    "a trio that is set as a movement of its own": (
        [BAR + FINAL, METRE + BAR + FINAL, METRE + words("Trio") + BAR + words("M.D.C.")],
        "1 2 3 2",
    ),
    "a minuet is found by its heading": (
        [BAR + DOUBLE, words("Menuetto") + BAR + FINAL, METRE + BAR + words("Menuetto D.C.")],
        "1 2 3 2",
    ),
    "a trio's upbeat is not the minuet's": (
        [METRE + note("C4", 3) + END, note("C4"), words("Trio") + BAR + words("D.C.")],
        "1 1 2 3 1",
    ),
    "a minuet is found by its metre, where no barline ends the movement before": (
        [METRE + BAR, TRIPLE + words("Allegretto") + BAR, words("Trio") + BAR + words("Men. D.C.")],
        "1 2 3 2",
    ),
    "long words begin a bar early": (
        [BAR + END, words("Trio") + words("Menuetto da capo senza ritornello") + BAR, BAR + END],
        "1 1 2 3 2 3 1",
    ),
    "a whole sentence is a jump, if there is no other for it to speak of": (
        [BAR, BAR + words("Da Capo ma senza replicarlo, poi si segue"), BAR],
        "1 2 1 2 3",
    ),
    "a trio is known by its key": (
        [key(0) + BAR + END, key(-1) + BAR + words("Menuetto D.C.")],
        "1 1 2 1",
    ),
    "a fermata over a barline is the end": (
        [BAR + f"<barline>{FERMATA}</barline>", BAR + words("Da Capo")],
        "1 2 1",
    ),
    "a plain D.C. plays everything again": ([BAR + END, BAR + words("D.C.")], "1 1 2 1 2"),
    "a trio's repeat stays in the trio": ([BAR + DOUBLE, words("Trio") + BAR + END], "1 2 2"),
    "a coda's repeat stays in the coda": (
        [BAR + TO_CODA, BAR + words("D.C. al Coda"), CODA + BAR + END],
        "1 2 1 3 3",
    ),
    "endings in the middle of a repeat": (
        [BAR, ending("1, 3", BAR), ending("2", BAR), BAR + times(3)],
        "1 2 4 1 3 4 1 2 4",
    ),
    "a bar for the second time only": ([START + BAR, ending("2", BAR), BAR + END], "1 3 1 2 3"),
    "endings in mid-repeat and at its end": (
        [START + BAR, ending("1", BAR), ending("2", BAR), BAR, ending("1", BAR + END), BAR],
        "1 2 4 5 1 3 4 6",
    ),
    "a D.C. closes the first ending": (
        [BAR, ending("1", BAR + words("D.C.")), ending("2", BAR)],
        "1 2 1 3",
    ),
    "a D.S. closes an ending that is played twice": (
        [SEGNO + BAR, ending("1, 2", BAR + words("D.S.")), ending("3", BAR)],
        "1 2 1 2 1 3",
    ),
    "a D.S. closes a lone first ending": (
        [SEGNO + BAR, ending("1", BAR + words("D.S.")), BAR],
        "1 2 1 3",
    ),
    "a D.S. and a repeat sign share endings": (
        [SEGNO + BAR, ending("1", BAR + words("D.S.")), ending("2", BAR + END), ending("3", BAR)],
        "1 2 1 3 1 4",
    ),
    "a repeat sign and a D.S. share endings": (
        [SEGNO + BAR, ending("1", BAR + END), ending("2", BAR + words("D.S.")), ending("3", BAR)],
        "1 2 1 3 1 4",
    ),
    "the second ending is for the D.C.": (
        [BAR, ending("1", BAR), ending("2", BAR + FINE), BAR + words("D.C. al Fine")],
        "1 2 4 1 3",
    ),
    "a first ending has lost its repeat sign": (
        [START + BAR, ending("1", BAR), ending("2", BAR)],
        "1 2 1 3",
    ),
    "a repeat inside a first ending": (
        [BAR, *ending("1", f"{START}{BAR}{END}|{BAR}{END}").split("|"), ending("2", BAR)],
        "1 2 2 3 1 4",
    ),
    "a second ending that is all a repeat": (
        [BAR, ending("1", BAR + END), ending("2", START + BAR + END), BAR],
        "1 2 1 3 3 4",
    ),
    "a second ending that starts the next repeat": (
        [BAR, ending("1", BAR + END), ending("2", START + BAR), BAR + END],
        "1 2 1 3 4 3 4",
    ),
    "an unseen start sign on the barline": (
        [BAR + sound(forward_repeat="yes"), BAR + END],
        "1 2 2",
    ),
    "only the marked repeat is taken after the jump": (
        [BAR + END, START + BAR + AGAIN, BAR + FINE, BAR + words("D.C.")],
        "1 1 2 2 3 4 1 2 2 3",
    ),
    "a retaken repeat is left on its last pass": (
        [BAR + TO_CODA, BAR + AGAIN, BAR + words("D.C. al Coda"), CODA + BAR],
        "1 2 1 2 3 1 2 1 4",
    ),
    "D.C. with repeats takes both endings": (
        [BAR, ending("1", BAR + END), ending("2", BAR + FINE), BAR + words("D.C. con rep.")],
        "1 2 1 3 4 1 2 1 3",
    ),
    "a D.C. that is taken twice, and a coda the third time": (
        [
            BAR + sound(tocoda="c", time_only="3"),
            BAR + sound(dacapo="yes", time_only="1, 2"),
            sound(coda="c") + BAR,
        ],
        "1 2 1 2 1 3",
    ),
    "a D.C. the second time through": (
        [BAR + FINE, START + BAR + sound(dacapo="yes", time_only="2"), BAR + END],
        "1 2 3 2 1 3",
    ),
    "a repeat is left for the coda with no D.S.": (
        [BAR + words("2nd time to Coda"), BAR + times(3), CODA + BAR],
        "1 2 1 3",
    ),
    "... on its last pass": ([BAR + TO_CODA, BAR + times(3), CODA + BAR], "1 2 1 2 1 3"),
    "a repeat stops at a Fine the last time": (
        [BAR + words("Fine (last time)"), BAR + END],
        "1 2 1",
    ),
}


@pytest.mark.parametrize(("bars", "route"), ROUTES.values(), ids=ROUTES)
def test_a_player_takes_the_way_that_the_signs_mean(bars, route):
    assert route_of(*bars) == route
    assert read_score(score_of(bars).musicxml.encode()).route == tuple(map(int, route.split()))


def test_a_guessed_end_and_words_passed_over_are_reported():
    bars = [BAR + words("D.C. senza replica") + END, words("Trio") + BAR + words("D.C.")]
    assert "Bar 1: Words that speak of a D.C." in remarks(score_of(bars))
    assert "Bar 1: A D.C. or D.S. has no Fine" in remarks(score_of(bars))


HELD = note("E4", 3, notations=FERMATA)
SOUNDED = direction("<words>Fine</words>", more=sound(fine="yes"))
SHIFTED = direction("<words>Fine</words>", more="<offset>-12</offset>")
LAST_NOTES = {
    "before an upbeat": (1, note("E4", 3) + FINE + note("F4"), 64),
    "over the last note before an upbeat": (1, notes("C4 D4") + FINE + notes("E4 F4"), 64),
    "drawn back from the barline": (1, note("E4", 3) + note("F4") + SHIFTED, 64),
    "over a fermata": (4, FINE + HELD + note("F4"), 64),
    "for playback": (4, note("E4", 2) + SOUNDED + notes("F4 G4"), 64),
    "in the lower voice": (1, notes("C4 D4 E4 F4") + backup(4) + note("C3", 3) + FINE, 64),
    "over the last note": (4, note("E4", 3) + FINE + note("F4"), 65),
    "before a double bar": (4, note("E4", 3) + SOUNDED + note("F4") + DOUBLE, 65),
    "before a fermata": (1, note("E4", 3) + SOUNDED + note("F4", notations=FERMATA), 65),
}


@pytest.mark.parametrize(("opening", "bar", "last"), LAST_NOTES.values(), ids=LAST_NOTES)
def test_a_fine_ends_the_piece_in_mid_bar_only_where_that_is_meant(opening, bar, last):
    score = score_of([METRE + note("C4", opening), bar, BAR + words("D.C. al Fine")])
    found = played(score)
    assert (found[-1][0], found[-1][2]) == (2, (last,))
    assert (65,) in [pitches for written, _, pitches in found if written == 2]
    assert score.bars[-1].written == 3
    assert played(read_score(score.musicxml.encode())) == found


def test_a_segno_may_stand_over_an_upbeat():
    first = METRE + note("C4", 3) + SEGNO + note("D4")
    score = score_of([first, note("E4", 4) + FINE, note("F4", 3) + words("D.S.")])
    assert played(score)[-2:] == [(1, 3, (62,)), (2, 0, (64,))]
    assert len(played(score)) == 6
