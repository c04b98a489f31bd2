"""How large a score may be. docs/scores.md gives these too."""

from turnleaf.errors import TurnleafError

MAX_BYTES = 50_000_000  # unpacked
MAX_ELEMENTS = 2_000_000  # Chopin's first Ballade has 100,000
MAX_DEPTH = 50  # MusicXML itself nests about ten deep
MAX_BARS = 10_000
MAX_PLAYED_BARS = 50_000
MAX_STAVES = 100
MAX_BAR_QUARTERS = 10_000
MAX_PIECES = 10_000  # tunes in a file, or files in an archive
# For ABC, MIDI and kern, which go through music21 at about a millisecond a note.
MAX_CONVERTED_BYTES = 5_000_000
MAX_CONVERTED_NOTES = 50_000
# For printed scores, which are never held in memory whole.
MAX_PRINTED_BYTES = 1_000_000_000
MAX_PAGES = 2_000
MAX_MEGAPIXELS = 200


def check_limit(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise TurnleafError(f"This score has over {limit:,} {things}: save it in smaller sections.")


def check_size(size: int, limit: int = MAX_BYTES) -> None:
    if size > limit:
        raise TurnleafError(
            f"This score is over {limit // 1_000_000:,} MB: save it one movement at a time."
        )


def check_pixels(width: int, height: int) -> None:
    if width * height > MAX_MEGAPIXELS * 1_000_000:
        raise TurnleafError(
            f"This picture has over {MAX_MEGAPIXELS} megapixels: save it at a lower resolution."
        )
