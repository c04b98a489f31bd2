"""Keeps the directions that are meant to be read, each in a form that Verovio draws whole."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from turnleaf.score.musicxml.drawing.chord_symbols import mend_chord_symbol
from turnleaf.score.musicxml.drawing.elements import (
    remove_children,
    staff_of,
    substitute,
    whole_number,
)
from turnleaf.score.musicxml.drawing.words import mend_words
from turnleaf.score.musicxml.timing import Timed, TimedBar
from turnleaf.score.musicxml.xml_tree import add_text

_ONLY_IF_FIRST = ("rehearsal", "pedal", "octave-shift", "segno", "coda")
_CLOSE_BARS = 2  # metronome marks this near each other spell out a change of speed


def mend_directions(bars: Sequence[TimedBar]) -> None:
    """`bars` are one part's."""
    staves = whole_number(bars[0].measure.findtext("attributes/staves"), 1)
    for bar in bars:
        changes: dict[Element, list[Element]] = {}
        said: set[tuple[object, ...]] = set()
        expressions: dict[tuple[object, ...], list[Element]] = defaultdict(list)
        for event in bar.events:
            element = event.element
            if element.tag == "harmony":
                changes[element] = mend_chord_symbol(element)
            elif element.tag == "direction":
                mend_words(element)
                meaning = _meaning(event)
                changes[element] = [] if meaning in said else _separated(element)
                if meaning and changes[element]:
                    said.add(meaning)
                    expressions[*meaning[:2], staff_of(event), element.get("placement")] += [
                        element
                    ]
                for direction in changes[element] if staves == 2 else ():
                    _lower_pedal(direction)
        for together in expressions.values():
            changes |= {direction: [] for direction in _join_dynamics(together)}
        substitute(bar, {old: new for old, new in changes.items() if new != [old]})


def _meaning(event: Timed) -> tuple[object, ...] | None:
    """For words or a dynamic: when, where and what. A dynamic or a tempo serves both hands."""
    signs = event.element.findall("direction-type/*")
    tags = {sign.tag for sign in signs}
    is_tempo = "metronome" in tags or event.element.find("sound[@tempo]") is not None
    if tags != {"dynamics"} and not (tags and tags <= {"words", "metronome"}):
        return None
    content = [(e.tag, (e.text or "").strip()) for sign in signs for e in sign.iter()]
    staff = staff_of(event)
    is_shared = is_tempo or tags == {"dynamics"}
    where = max(staff, 2) if is_shared else (staff, event.element.get("placement"))
    return round(event.onset, 4), event.element.findtext("offset"), where, *content


def _join_dynamics(directions: Sequence[Element]) -> list[Element]:
    """As in "p dolce", which would be drawn one over the other. Returns those that are spent."""
    signs = [
        (direction, found[0])
        for direction in directions
        if len(found := direction.findall("direction-type/*")) == 1
        and (found[0].tag == "dynamics" or _is_expression(direction, found[0]))
    ]
    home = next((sign for _, sign in signs if sign.tag == "dynamics"), None)
    if home is None or len(signs) == 1:
        return []
    texts = ["".join(e.text or e.tag for e in sign) or sign.text or "" for _, sign in signs]
    home[:], home.text = [], None
    add_text(home, "other-dynamics", " ".join(text.strip() for text in texts))
    return [direction for direction, sign in signs if sign is not home]


def _is_expression(direction: Element, words: Element) -> bool:
    is_brief = (
        words.tag == "words" and len(words.text or "") < 25 and "\n" not in (words.text or "")
    )
    return is_brief and direction.get("placement") == "below" and direction.find("sound") is None


def _lower_pedal(direction: Element) -> None:
    """It belongs under the left hand, whichever staff the file hangs it on."""
    if [sign.tag for sign in direction.findall("direction-type/*")] == ["pedal"]:
        remove_children(direction, "voice", "staff", "sound")
        add_text(direction, "staff", 2)
        direction.set("placement", "below")


def _separated(direction: Element) -> list[Element]:
    """Verovio looks for some signs only in a direction's first <direction-type>."""
    kinds = [kind for kind in direction.findall("direction-type") if len(kind)]
    others = [child for child in direction if child.tag != "direction-type"]
    # Amid plain words, it draws a segno or a coda as one of them.
    in_words = ("segno", "coda") if direction.find("*/words") is not None else ()
    apart = [k for k in kinds[1:] if k[0].tag in _ONLY_IF_FIRST and k[0].tag not in in_words]
    moved = set(apart)
    direction[:] = [*(kind for kind in kinds if kind not in moved), *others]
    pieces = [direction] if kinds else [child for child in others if child.tag == "sound"]
    placing = [child for child in others if child.tag in ("offset", "staff")][:2]
    for kind in apart:
        pieces.append(Element("direction", direction.attrib))
        pieces[-1].extend([kind, *map(copy.copy, placing)])
    return pieces


def hide_playback_tempos(bars: Sequence[TimedBar]) -> None:
    """MuseScore exports as printed the hidden metronome marks that make its playback slow down."""
    runs: list[list[tuple[Element, bool]]] = []  # each mark, and whether it must stay
    latest = -_CLOSE_BARS - 1
    for index, bar in enumerate(bars):
        for direction in bar.measure.findall("direction"):
            if (mark := direction.find("*/metronome")) is not None:
                stays = not runs or direction.find("*/words") is not None
                if index - latest > _CLOSE_BARS:
                    runs.append([])
                runs[-1].append((mark, stays))
                latest = index
    for run in runs:
        is_echo = len(run) == 2 and list(run[0][0].itertext()) == list(run[1][0].itertext())
        # The last of a longer run is the speed that is settled on.
        for mark, stays in run[1:] if is_echo else run[:-1] if len(run) > 2 else ():
            if not stays:
                mark.set("print-object", "no")
