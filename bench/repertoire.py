"""Songs, chorales and chamber music to make takes of, drawn at random from music21's corpus."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import music21
from numpy.random import Generator

from turnleaf.errors import TurnleafError
from turnleaf.score import Score, list_pieces, read_score
from turnleaf.score.editions.edition import edition_of

_CORPUS = Path(music21.__file__).parent / "corpus"
_FEWEST_BARS = 14


@dataclass(frozen=True)
class Work:
    name: str
    score: Score


@dataclass(frozen=True)
class Repertoire:
    lieder: Path  # a folder of MusicXML files, of which those for one voice and piano are used
    half: int  # 0 or 1: the two halves have no file in common

    def folk_song(self, random: Generator) -> Work:
        files = [p for p in _CORPUS.glob("essenFolksong/*.abc") if not p.stem.startswith("test")]
        return self._draw(random, files, lambda score: True)

    def chorale(self, random: Generator) -> Work:
        return self._draw(
            random, _CORPUS.glob("bach/*.mxl"), lambda score: _staves(score) == "1111"
        )

    def lied(self, random: Generator) -> Work:
        return self._draw(random, self.lieder.glob("*.mxl"), lambda score: _staves(score) == "12")

    def chamber_music(self, random: Generator) -> Work:
        """Quartets, and madrigals, whose voices imitate each other."""
        names = ("mozart/k[14]5*/*.mxl", "haydn/*/*.mxl", "monteverdi/madrigal.3.?.mxl")
        files = [path for name in names for path in _CORPUS.glob(name)]
        return self._draw(random, files, lambda score: set(_staves(score)) == {"1"})

    def _draw(
        self, random: Generator, files: Iterator[Path] | list[Path], suits: Callable[[Score], bool]
    ) -> Work:
        ours = sorted(files)[self.half :: 2]
        for _ in range(200):
            path = ours[random.integers(len(ours))]
            content = path.read_bytes()
            piece = 1 + int(random.integers(len(list_pieces(content))))
            try:
                score = read_score(content, piece=piece)
            except TurnleafError:
                continue
            if len(score.bars) >= _FEWEST_BARS and suits(score):
                name = re.sub(r"\W+", "-", path.stem)[:40] + f"-{piece}" * (piece > 1)
                return Work(name, only(score, None))
        raise SystemExit(f"There is no suitable score in {ours[0].parent}.")


def only(score: Score, parts: Collection[int] | None) -> Score:
    """As it is read from a file that has only these parts."""
    return read_score(edition_of(score, parts).musicxml.encode())


def _staves(score: Score) -> str:
    return "".join(str(len(part.staves)) for part in score.parts)
