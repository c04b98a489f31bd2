"""Takes out of a chord symbol what Verovio would print and a lead sheet does not."""

from xml.etree.ElementTree import Element, SubElement

from turnleaf.score.musicxml.drawing.elements import remove_children, whole_number


def mend_chord_symbol(harmony: Element) -> list[Element]:
    """What is to stand in its place."""
    if harmony.get("print-object") == "no":
        return []
    harmony[:] = [child for child in harmony if child.tag != "degree" or _is_printed(child)]
    for name in ("root", "bass", "numeral"):
        for note in harmony.findall(name):
            _mend_alter(note, f"{name}-alter")
    kind = harmony.find("kind")
    if kind is not None and (kind.text or "").strip() == "none":
        is_blank = kind.get("text") == "" and harmony.find("root/root-step[@text='']") is not None
        if is_blank or harmony.find("root") is not None:
            _print_instead(harmony, "" if is_blank else kind.get("text") or "N.C.")
    if function := harmony.findtext("function"):
        _print_instead(harmony, function)
    return [harmony]


def _is_printed(degree: Element) -> bool:
    is_number = degree.findtext("degree-value", "").strip().isdecimal()
    return is_number and degree.get("print-object") != "no"


def _mend_alter(note: Element, tag: str) -> None:
    """An alteration of 0 would be drawn as a natural."""
    if (alter := note.find(tag)) is not None:
        alter.text = str(whole_number(alter.text, 0))
        if alter.text == "0" or alter.get("print-object") == "no":
            note.remove(alter)


def _print_instead(harmony: Element, text: str) -> None:
    """Verovio prints any root, but lets a numeral have a text of its own."""
    remove_children(harmony, "root", "function", "numeral")
    harmony.insert(0, Element("numeral"))
    SubElement(harmony[0], "numeral-root", text=text).text = "1"
