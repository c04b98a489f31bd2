"""A score's title and composer, from its fields and from the words printed on its first page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from turnleaf.score.heading import (
    Heading,
    clean,
    clean_name,
    full_title,
    has_life_dates,
    is_catalogue_number,
    says,
    words,
)
from turnleaf.score.text import tidy

_TITLE_POINTS = 16
_MOST_CREDITS, _MOST_LINES = 40, 8
_LONGEST_SUBTITLE, _LONGEST_NAME = 70, 60
_ACCIDENTALS = {"accidentalFlat": "♭", "accidentalNatural": "♮", "accidentalSharp": "♯"}
_BY = r"(?: ?:|\s(?:by|von|de|di|par)\b:?)"
_COMPOSED = re.compile(
    r"(?i)(?:^|[,;/] ?)(?:(?:(?:words|lyrics|text|paroles|worte|letra) (?:and|&|et|und|y) )?"
    r"(?:music|musik|musique|m[uú]sica|melodie|composed|composer|komponiert|written)"
    rf"(?: (?:and|&|et|und|y) \w+)?{_BY}|^by\b)\s*"
)
_OTHER_HANDS = re.compile(
    r"(?i)\b(?:arr|arrang\w+|arreglo|bearb\w*|satz|transcri\w+|trans|transl\w+|tradu\w+|ed|edit\w+"
    r"|hrsg|revised|finger\w+|harmoni[sz]\w+|orchestrated|adapt\w+|typeset|engraved|performed"
    r"|words|lyrics?|texte?|worte|paroles|letra|poem|poésie|gedicht|libretto)(?:[.:]|"
    rf"(?: \w+){{0,4}}{_BY})|^\W*arr\b"
)
_SMALL_PRINT = re.compile(
    r"(?i)©|\(c\)|copyright|public domain|rights reserved|creative commons|\bCC[ 0-]|licen[cs]e"
    r"|permission|https?:|www\.|\.(?:com|org)\b|dedi[ck]|dédié|gewidmet|^(?:to|à|for|für|pour le) "
    r"|^(?:page|seite|s\.) ?[\d#]*$|^(?:easy|beginner|intermediate|advanced)\b"
)
_NO_NAME = re.compile(
    r"(?i)[\d=]|^\(|^(?:(?:solo |full )?(?:piano|violin[oe]?|viola|(?:violon)?cello|flute|guitar"
    r"|voice|organ|score|primo|secondo)(?: solo| I+)?|allegr\w+|andant\w+|adagio|moderato|largo)$"
)


@dataclass(frozen=True)
class _Credit:
    kind: str  # its <credit-type>, if it has one
    lines: tuple[str, ...]
    points: float
    side: str  # "left", "center" or "right"
    is_at_foot: bool


def read_heading(root: Element) -> Heading:
    credits = [credit for credit in _credits(root) if not credit.is_at_foot]
    composer = _composer(root, credits)
    return Heading(_title(root, credits, composer), composer)


def _title(root: Element, credits: Sequence[_Credit], composer: str) -> str:
    work, movement = clean(root.findtext("work/work-title")), clean(root.findtext("movement-title"))
    catalogue = tidy(root.findtext("work/work-number"))
    catalogue *= is_catalogue_number(catalogue)
    number = tidy(root.findtext("movement-number"))
    printed, subtitles = _printed_titles(credits, composer)
    if work and movement and words(work) != words(movement):
        if not catalogue:  # the page may add one to the work's name
            rests = (line.removeprefix(work).strip(" ,()") for line in subtitles)
            catalogue = next(filter(is_catalogue_number, rests), "")
        return full_title(work, movement, catalogue=catalogue, number=number)

    title = work or movement
    if not title or says(printed, title) or _differ_in_numbers(printed, title):
        title = title if printed.isupper() and words(printed) == words(title) else printed
    elif printed and any(says(line, title) for line in subtitles):  # a song, over its cycle's name
        subtitles = [printed]
    elif printed and not _share_a_word(printed, title):
        subtitles.insert(0, printed)
    catalogues = [catalogue, *filter(is_catalogue_number, subtitles)]
    others = [line for line in subtitles if not (is_catalogue_number(line) or says(title, line))]
    if not (title := title or next(filter(None, catalogues), "")):
        return ""  # "2nd Movement" alone tells less than the file's name
    for line in catalogues:
        title = full_title(title, "", catalogue=re.sub(r" \(.*", "", line))
    sources = [line for line in others if re.match(r"(?i)(?:from|aus) ", line)]
    rest = ", ".join(line for line in others if line not in sources)
    title = full_title(title, rest.rstrip("."))
    return ", ".join([title, *(line for line in sources[:1] if not _share_a_word(line, title))])


def _printed_titles(credits: Sequence[_Credit], composer: str) -> tuple[str, list[str]]:
    """The title, which is the largest words unless it is marked, and the lines that go with it."""
    titles = [credit for credit in credits if credit.kind == "title"] or [
        credit
        for credit in credits
        if not credit.kind
        and (credit.points >= _TITLE_POINTS or (not credit.points and credit.side == "center"))
        and not (credit.side == "right" and says(credit.lines[0], composer) and composer)
        and (credit.points or not _is_aside(credit.lines[0], composer))
    ]
    top = max(titles, key=lambda credit: credit.points, default=None)
    lines = [
        line
        for credit in credits
        if credit.kind in ("title", "subtitle")
        or (not credit.kind and credit.side == "center")
        or credit is top
        for line in credit.lines[credit is top :]
        if not _is_aside(line, composer)
    ]
    return top.lines[0] if top else "", lines[:3]


def _is_aside(line: str, composer: str) -> bool:
    return (
        len(line) > _LONGEST_SUBTITLE
        or line.startswith("(")
        or line.isdigit()
        or bool(composer and words(clean_name(line)) == words(composer))
        or any(pattern.search(line) for pattern in (_SMALL_PRINT, _OTHER_HANDS, _COMPOSED))
    )


def _share_a_word(one: str, other: str) -> bool:
    stems = [{word[:6] for word in words(text) if len(word) > 4} for text in (one, other)]
    return bool(stems[0] & stems[1])


def _differ_in_numbers(printed: str, field: str) -> bool:
    """A score that began as a copy of another keeps that one's fields."""
    bare = [[w for w in words(t) if not re.fullmatch(r"\d+|[ivx]+", w)] for t in (printed, field)]
    return bool(bare[0]) and bare[0] == bare[1]


def _composer(root: Element, credits: Sequence[_Credit]) -> str:
    creators = root.findall("identification/creator")[:_MOST_CREDITS]
    named = [clean_name(c.text) for c in creators if c.get("type", "").lower() == "composer"]
    if any(named):
        return tidy(", ".join(dict.fromkeys(filter(None, named))))
    others = [clean_name(creator.text) for creator in creators if creator.get("type")]
    untyped = [credit for credit in credits if not credit.kind]
    largest = max((credit.points for credit in credits), default=0)
    small = [c for c in untyped if c.points < max(largest, _TITLE_POINTS)]
    placed = [
        *(credit for credit in untyped if credit.side == "right"),
        *(c for c in small if c.side == "center" and any(map(has_life_dates, c.lines))),
    ]
    candidates = (
        *(_stated_name(c) or _bare_name(c) for c in credits if c.kind == "composer"),
        *(_stated_name(c) for c in credits if c in small or c.kind in ("subtitle", "lyricist")),
        *(name for name in map(_bare_name, placed) if name not in others),
        *(clean_name(creator.text) for creator in creators if not creator.get("type")),
    )
    return next(filter(None, candidates), "")


def _stated_name(credit: _Credit) -> str:
    """Who follows "Music by" or the like, on that line or the next."""
    for before, line, following in zip(
        ("", *credit.lines), credit.lines, (*credit.lines[1:], ""), strict=False
    ):
        found = _COMPOSED.search(line)
        if found and not (
            found[0].lower().startswith("by") and _OTHER_HANDS.search(f"{before} by")
        ):
            return _name(line[found.end() :] or following)
    return ""


def _bare_name(credit: _Credit) -> str:
    is_announced = False  # as another's, by a line such as "Arranged by"
    for line in credit.lines:
        if not is_announced and (name := _name(line)):
            return name
        found = _OTHER_HANDS.search(line)
        is_announced = found is not None and found.end() == len(line)
    return ""


def _name(line: str) -> str:
    if found := _OTHER_HANDS.search(line):
        line = line[: found.start()].rstrip(" ,;/(-")
    name = re.sub(r",? (?:Op|BWV|KV?)\b\.? ?\d.*", "", clean_name(line))
    is_name = len(name) <= _LONGEST_NAME and not (
        _NO_NAME.search(name) or _SMALL_PRINT.search(name)
    )
    return name if is_name else ""


def _credits(root: Element) -> Iterator[_Credit]:
    """Those of the first page that say something."""
    width = _number(root.findtext("defaults/page-layout/page-width"))
    height = _number(root.findtext("defaults/page-layout/page-height"))
    for credit in root.findall("credit")[:_MOST_CREDITS]:
        first = credit.find("credit-words")
        if first is None or credit.get("page", "1") != "1":
            continue
        lines = tuple(filter(None, map(clean, _text(credit).splitlines()[:_MOST_LINES])))
        across, up = _number(first.get("default-x")), _number(first.get("default-y"))
        side = first.get("halign") or first.get("justify") or "left"
        if width and across > 0.65 * width:
            side = "right"
        kind = tidy(credit.findtext("credit-type")).lower()
        is_low = 0 < up < (height / 4 if height else 200)
        if lines:
            points = _number(first.get("font-size"))
            yield _Credit(kind, lines, points, side, is_low and kind not in ("title", "composer"))


def _text(credit: Element) -> str:
    """Words run on from the last ones, as where the font changes, unless they are placed anew."""
    text = ""
    for child in credit[: 4 * _MOST_LINES]:
        more = (child.text or "")[:1000]
        if child.tag == "credit-symbol":
            text += _ACCIDENTALS.get(more, "")
        elif child.tag == "credit-words":
            # Some versions of MuseScore end the line at every change of font.
            if re.match(r" \S|(?:st|nd|rd|th)\b", more) or re.search(r"(?i)\bfrom \n$", text):
                text = text.removesuffix("\n")
            text += "\n" * ("default-y" in child.attrib and "default-x" in child.attrib) + more
    return text.strip()


def _number(text: str | None) -> float:
    found = re.match(r"\s*(\d{1,6}(?:\.\d{1,6})?)", text or "")
    return float(found[1]) if found else 0.0
