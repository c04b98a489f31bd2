"""Which staves are one player's, and what tells them from the others'."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from xml.etree.ElementTree import Element

from turnleaf.score.text import tidy

_KEYBOARD = re.compile(
    r"pian|pno|[kc]lavi|keyb|harp|harfe|arpa|cembal|clavec|org[aeu]|celest|accord|harmonium|manual"
    r"|hand|\b[rl]\.? ?h\b|\bm\.? ?[dgs]\b|right|left|upper|lower|treble",
    re.IGNORECASE,
)
_ORGAN = re.compile(r"org[aeu]", re.IGNORECASE)
_NAMELESS = re.compile(r"((musicxml )?part|staff|track|voice|spine|instrument)?[\W\d_]*", re.I)
_SHORT_NAMES = {
    **{"violin": "Vln.", "violino": "Vln.", "viola": "Vla.", "violoncello": "Vc.", "cello": "Vc."},
    **{"contrabass": "Cb.", "flute": "Fl.", "oboe": "Ob.", "clarinet": "Cl.", "bassoon": "Bsn."},
    **{"horn": "Hn.", "trumpet": "Tpt.", "trombone": "Tbn.", "piano": "Pno.", "guitar": "Gtr."},
    **{"soprano": "S.", "alto": "A.", "tenor": "T.", "bass": "B.", "part": ""},
}
_MOST_LETTERS = 4  # of a word that is not shortened


@dataclass(frozen=True)
class Instrument:
    """Staves are counted from 0 down the MusicXML in hand."""

    parts: range
    staves: range
    core: range  # the staves that show whenever any does: not an ossia, or an organ's pedals
    notes: int


def staves_of(parts: Sequence[Element]) -> list[range]:
    """As they are engraved: a part has the staves that its first bar gives it."""
    texts = (part.findtext("measure[1]/attributes/staves", "").strip() for part in parts)
    counts = (max(int(text), 1) if re.fullmatch(r"\d\d?", text, re.ASCII) else 1 for text in texts)
    return [range(*ends) for ends in pairwise(accumulate(counts, initial=0))]


def staff_of(element: Element, staves: range) -> int:
    """The staff of a note or a direction, in a part with these staves."""
    text = (element.findtext("staff") or "").strip()
    number = int(text) if len(text) < 3 and text.isdecimal() else 1
    return staves[min(max(number, 1), len(staves)) - 1]


def find_instruments(root: Element, notes: Counter[int]) -> list[Instrument]:
    """`notes` counts them by staff."""
    parts, entries = root.findall("part"), root.findall("part-list/score-part")
    staves, uppers = staves_of(parts), _upper_hands(root)
    instruments, index = [], 0
    while index < len(parts):
        is_pair = index in uppers
        own = range(staves[index].start, staves[index + is_pair].stop)
        pairs = [range(staff, staff + 2) for staff in own[:-1]] or [own]
        core = max(pairs, key=lambda pair: sum(notes[staff] for staff in pair))
        if _ORGAN.search(_name(entries[index])):
            core = pairs[0]
        count = sum(notes[staff] for staff in own)
        instruments.append(Instrument(range(index, index + 1 + is_pair), own, core, count))
        index += 1 + is_pair
    return instruments


def name_staves(listing: Element, instruments: Sequence[Instrument]) -> None:
    """Gives a short name, for every line, to each instrument that could be taken for another.

    A singer and a piano need none. Nor does the busiest of the keyboards: it is the one without.
    """
    entries = listing.findall("score-part")
    names = [_name(entry) for entry in entries]
    for is_keyboard in (False, True):
        alike = [each for each in instruments if (len(each.staves) > 1) == is_keyboard]
        if len(alike) < 2:
            continue
        firsts = [each.parts.start for each in alike]
        shorts = [_shortened(names[index]) for index in firsts]
        if is_keyboard:
            busiest = max(alike, key=lambda each: each.notes)
            shorts[alike.index(busiest)] = "-"
        for place, (index, short) in enumerate(zip(firsts, shorts, strict=True)):
            if not short or shorts.count(short) > 1:
                short = f"{short} {shorts[: place + 1].count(short)}".strip()
            if short != "-":
                _abbreviate(entries[index], short)


def _abbreviate(entry: Element, short: str) -> None:
    if (abbreviation := entry.find("part-abbreviation")) is None:
        abbreviation = Element("part-abbreviation")
        entry.insert(sum(child.tag.startswith("part-name") for child in entry), abbreviation)
    abbreviation.text = tidy(abbreviation.text) or short
    abbreviation.attrib.pop("print-object", None)
    for name in entry.findall("part-name"):
        if name.attrib.pop("print-object", None) == "no" or not tidy(name.text):
            name.text = abbreviation.text  # a name that was hidden may not be fit to print


def _shortened(name: str) -> str:
    def shorten(word: str) -> str:
        usual = word if len(word) <= _MOST_LETTERS else f"{word[:3]}."
        return _SHORT_NAMES.get(word.lower(), usual)

    words = re.sub(r"(?i)musicxml|\bin \S+", "", name).split()
    return " ".join(filter(None, map(shorten, words[:3])))


def _name(entry: Element) -> str:
    return tidy(entry.findtext("part-name")) or tidy(entry.findtext(".//instrument-name"))


def _braced_pairs(root: Element) -> set[int]:
    """The first parts of braces that hold just two."""
    pairs, opened, index = set(), {}, 0
    for child in root.findall("part-list/*"):
        if child.tag == "score-part":
            index += 1
        elif child.get("type") == "start":
            opened[child.get("number", "1")] = index, child.findtext("group-symbol")
        elif opened.pop(child.get("number", "1"), None) == (index - 2, "brace"):
            pairs.add(index - 2)
    return pairs


def _upper_hands(root: Element) -> set[int]:
    """Of each keyboard that is written as two parts, the first. Surer signs come first."""
    parts, entries = root.findall("part"), root.findall("part-list/score-part")
    staves, names = staves_of(parts), [_name(entry) for entry in entries]
    singles = [i for i in range(len(parts) - 1) if len(staves[i]) == len(staves[i + 1]) == 1]
    braced = _braced_pairs(root)
    named = [i for i in singles if all(map(_KEYBOARD.search, names[i : i + 2]))]
    uppers: set[int] = set()
    for index in chain(
        (i for i in singles if i in braced),
        named,
        # From below, where an accompaniment is.
        (i for i in singles[::-1] if _may_be_hands(names[i : i + 2], parts[i : i + 2], len(parts))),
    ):
        if uppers.isdisjoint((index - 1, index + 1)):
            uppers.add(index)
    return uppers


def _may_be_hands(names: Sequence[str], parts: Sequence[Element], part_count: int) -> bool:
    is_vague = all(_KEYBOARD.search(name) or _NAMELESS.fullmatch(name) for name in names)
    if not is_vague and names[0] != names[1]:
        return False
    if any(part.find("measure/note/lyric") is not None for part in parts):
        return False
    upper, lower = ({s.text for s in p.iterfind("measure/attributes/clef/sign")} for p in parts)
    return (is_vague and part_count == 2) or ("G" in upper and "F" in lower)
