"""Engraves what stands over and under a staff: the signs that steer, and much that does not."""

from training.printed.plate import Stave
from turnleaf.printed.page import Kind

_WORDS = (
    *("cresc.", "dim.", "dolce", "legato", "rit.", "a tempo", "poco a poco", "sempre", "ten."),
    *("espressivo", "Allegro", "Andante con moto", "Adagio", "Tempo I.", "sotto voce", "decresc."),
    *("rall.", "pizz.", "arco", "Solo", "Trio", "simile", "m.d.", "l.h.", "loco", "Var. II"),
    *("Presto", "Menuetto", "Finale", "stacc.", "con Ped.", "smorz.", "Doppio", "Fag.", "R.H."),
    *("leggiero", "Coro", "Da qui", "più", "pesante", "Vivace", "(Ped.)", "Fl.", "div.", "M.D."),
)
_SYLLABLES = "the love of my heart o Herr und die so a do - - be night good sing we Glo ri"
_CHORDS = "C G7 Dm Am7 F Bb Eb7 D E7 Cmaj7 F#m Gsus4 D/F# A7 C6 Bdim"
_DYNAMICS = ("p", "f", "pp", "ff", "mf", "mp", "sf", "sfz", "fp", "fz", "rf")
_JUMPS = {
    Kind.DA_CAPO: ("D.C.", "D. C.", "Da Capo", "da capo", "D.C."),
    Kind.DAL_SEGNO: ("D.S.", "D. S.", "Dal Segno", "dal segno", "D.S."),
    Kind.FINE: ("Fine", "Fine.", "FINE", "fine"),
}


def engrave_ending(stave: Stave, left: float, right: float, number: str) -> None:
    plate, between = stave.plate, stave.plate.random.uniform
    y = max(stave.clear_of(left, right, -1) - between(1.5, 3.2), stave.y - 10.5)
    y = min(y, stave.y - 4.2)
    weight, drop = between(0.08, 0.2), between(1.5, 2.6)
    plate.level(left, right, y, weight)
    for x in (left, right)[: 1 + plate.chance(0.6)]:
        plate.upright(x, y, y + drop, weight)
    x, em = left + between(0.9, 2.2), between(1.6, 2.8)
    x = x if plate.chance(0.75) else (left + right) / 2
    width = plate.words(number, x, y + 1.25, em, plate.italic if plate.crowds(0.5) else "")
    if after := plate.random.choice((".", ".", ".", "", "a")):
        plate.words(after, x + width / 2 + 0.4, y + (1.8 if after == "." else 0.9), em * 0.8)
    stave.occupy(left, right, y)
    stave.label_at(Kind.ENDING, x, y + 1.25, number)
    stave.label_at(Kind.ENDING_LINE, left, y, width=right - left)


def engrave_octave(stave: Stave, left: float, right: float, side: int) -> None:
    plate, between = stave.plate, stave.plate.random.uniform
    y = stave.clear_of(left, right, side) + side * between(0.8, 2.2)
    y -= side * 0.9 * plate.crowds(0.6)
    if not -10.6 < y - stave.y < 8.2:
        return
    style = plate.random.choice(("eight", "ottava", "8", "8", "8va"))
    if style.startswith("8"):
        face = plate.italic if plate.chance(0.8) else plate.roman
        width = plate.words(style, left - 0.5, y, between(1.9, 2.7), face, centred=False)
    else:
        scale = between(1.3, 1.9) / plate.size(style)[1]
        width = plate.size(style)[0] * scale
        plate.sign(style, left - 0.5 + width / 2, y, scale, centred=True)
    stave.occupy(left, right, y)
    stave.label_at(Kind.OCTAVE, left, y)
    x, y = left + width - 0.2, y + side * between(0, 0.6)
    stave.label_at(Kind.OCTAVE_LINE, x, y, width=right - x)
    is_dotted, weight = plate.chance(0.5), between(0.08, 0.17)
    pitch = between(0.45, 0.9) if is_dotted else between(0.7, 1.5)
    dash = 0.55
    if plate.crowds(0.8):
        pitch, dash, weight = pitch * between(0.65, 1), between(0.55, 0.8), weight * between(1, 1.5)
    while x < right:
        if is_dotted:
            plate.dot(x, y, weight)
        else:
            plate.level(x, x + pitch * dash, y, weight)
        x += pitch
    for n in range(3 * plate.chance(0.8)):
        plate.upright(
            right, y - side * 0.45 * n, y - side * (0.45 * n + 0.45 - 0.22 * is_dotted), 0.15
        )


def engrave_steering(stave: Stave, x: float, side: int = 0) -> None:
    """A segno, a coda sign, or the words of a jump, on the given side or on a likely one."""
    plate, random = stave.plate, stave.plate.random
    kind = random.choice((Kind.SEGNO, Kind.CODA, *_JUMPS))
    side = side or (random.choice((-1, 1)) if kind in _JUMPS else -1)
    y = stave.clear_of(x - 2, x + 2, side) + side * random.uniform(1.5, 2.6)
    if kind in _JUMPS:
        em, face = random.uniform(2, 2.9), random.choice((plate.italic, plate.roman))
        width = plate.words(random.choice(_JUMPS[kind]), x, y, em, face)
        if kind is not Kind.FINE and plate.chance(0.4):
            goal = (
                random.choice(("al Fine", "al Fine.", "al fine", "senza rep."))
                if plate.signposts(0.7)
                else "al Coda"
            )
            plate.words(goal, x + width / 2 + 0.6, y, em, face, centred=False)
    else:
        plate.sign(kind, x, y, random.uniform(0.7, 1.1), centred=True)
    stave.occupy(x - 4, x + 4, y)
    stave.label_at(kind, x, y)


def engrave_fermata(stave: Stave, x: float) -> None:
    side = stave.plate.random.choice((-1, -1, -1, 1))
    y = stave.clear_of(x, x, side) + side * stave.plate.random.uniform(0.9, 2)
    scale = stave.plate.random.uniform(0.85, 1.3)
    stave.plate.sign("fermata", x, y, (scale, -side * scale), centred=True)
    stave.occupy(x - 1, x + 1, y)
    stave.label_at(Kind.FERMATA, x, y)


def engrave_text_row(stave: Stave, left: float, right: float, side: int) -> None:
    """Chord symbols above, or lyrics below."""
    plate, random = stave.plate, stave.plate.random
    y, em = (
        stave.clear_of(left, right, side) + side * random.uniform(1, 2),
        random.uniform(1.9, 2.7),
    )
    while left < right:
        words = random.choice((_CHORDS if side < 0 else _SYLLABLES).split())
        left += plate.words(words, left, y, em, centred=False)
        if side < 0 and plate.chance(0.2):
            plate.sign(random.choice(("flat", "sharp")), left + 0.4, y, 0.7)
        left += random.uniform(0.8, 4 if side > 0 else 12)


def engrave_phrase(stave: Stave, left: float, right: float, side: int) -> None:
    between = stave.plate.random.uniform
    y = stave.clear_of(left, right, side) + side * between(-1, 1)
    stave.plate.arc(
        (left, y + between(-1, 1)), (right, y + between(-1, 1)), -side * between(0.8, 4)
    )


def engrave_frame(stave: Stave, x: float) -> None:
    """A guitar's chord diagram."""
    plate, top = stave.plate, stave.clear_of(x, x + 4, -1) - 5
    for n in range(6):
        plate.upright(x + 0.7 * n, top, top + 3.5, 0.1)
        plate.level(x, x + 3.5, top + 0.7 * n, 0.1)
        if plate.chance(0.6):
            plate.dot(x + 0.7 * n, top + 0.35 + 0.7 * plate.random.randint(0, 3), 0.28)


def engrave_aside(stave: Stave, x: float) -> None:
    """One of the many things that the network must pass over."""
    plate, random = stave.plate, stave.plate.random
    side, length = random.choice((-1, 1, 1)), random.uniform(3, 16)
    y = stave.clear_of(x, x + 6, side) + side * random.uniform(0.6, 2.5)
    match random.choice(("words", "words", "loud", "loud", "hairpin", "pedal", "number", "other")):
        case "words":
            face = plate.italic if plate.chance(0.7) else plate.roman
            x += plate.words(random.choice(_WORDS), x, y, random.uniform(2, 3), face, centred=False)
            for n in range(random.randint(2, 8) * plate.chance(0.15)):
                plate.level(x + 1 + 2.6 * n, x + 1.6 + 2.6 * n, y + 0.3, 0.12)
        case "loud":
            for letter in random.choice(_DYNAMICS):
                plate.sign(letter, x, y + 0.5)
                x += 1.2
        case "hairpin":
            point, mouth = random.sample((x, x + length), 2)
            plate.stroke([(mouth, y - 0.6), (point, y), (mouth, y + 0.6)], plate.stem)
        case "pedal":
            y = stave.clear_of(x, x + length, 1) + 1.6
            plate.sign("pedal", x, y, 0.85, centred=True)
            if plate.chance(0.7):
                plate.sign("release", x + length, y, random.uniform(0.8, 1.3), centred=True)
            else:
                plate.stroke([(x + 2, y + 1), (x + length, y + 1), (x + length, y)], 0.12)
        case "number":
            y = stave.clear_of(x, x, -1) - 1.8
            half = plate.words(str(random.randint(9, 150)), x, y, 2) / 2 + 0.4
            corners = [(-half, -1.1), (half, -1.1), (half, 1.1), (-half, 1.1), (-half, -1.1)]
            if plate.chance(0.4):
                plate.stroke([(x + across, y + down) for across, down in corners], 0.12)
        case _ if plate.chance(0.5):  # a tuplet's bracket
            for end, inner in ((x, x + 1.6), (x + 5, x + 3.4)):
                plate.stroke([(end, y - side * 0.7), (end, y), (inner, y)], 0.11)
            plate.words("3", x + 2.5, y, 1.9, plate.italic)
        case _:  # a metronome mark
            y = stave.clear_of(x, x + 6, -1) - 1.5
            plate.sign("black", x, y, 0.75, centred=True)
            plate.upright(x + 0.42, y - 2.4, y, plate.stem)
            plate.words(f"= {random.randint(50, 160)}", x + 1.2, y - 0.4, 2.2, centred=False)
