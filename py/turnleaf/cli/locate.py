"""`turnleaf locate`."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from turnleaf.cli.files import decimal, load_score, text_cell
from turnleaf.cli.recording import check_clip, read_audio
from turnleaf.errors import TurnleafError
from turnleaf.following.follower import position_at
from turnleaf.following.instrument import Instrument
from turnleaf.following.itinerary import Itinerary
from turnleaf.following.soto import constellation
from turnleaf.following.soto.matching import VARIANTS, Matcher
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.striker import Striker
from turnleaf.hearing.resample import Resampler
from turnleaf.locating.catalogue import Catalogue, summarise
from turnleaf.locating.locator import FOUND, Locator
from turnleaf.score import Score

_SOTO_SECONDS = 10  # the paper's longest snippet

Row = tuple[int, int, float, float]  # the score's index, bar, offset and match


def locate(scores: Sequence[Path], *, audio: Path, method: str, a4: float) -> None:
    check_clip(audio)
    loaded: dict[Path, Score] = {}
    for path in scores:
        try:
            loaded[path] = load_score(path, quietly=True)
        except TurnleafError as error:
            if not loaded and path == scores[-1]:
                raise
            print(error, file=sys.stderr)  # one bad file does not hold up the others
    paths, music = list(loaded), list(loaded.values())
    rows = _by_soto(music, audio, method) if method in VARIANTS else _by_catalogue(music, audio, a4)
    ranked = sorted(rows, key=lambda row: -row[3])
    print("score,bar,offset,match")
    for index, bar, offset, match in ranked:
        print(f"{text_cell(str(paths[index]))},{bar},{decimal(offset)},{match:.3f}")
    if not ranked:
        print("None of these scores matches the clip.", file=sys.stderr)


def _by_catalogue(scores: Sequence[Score], audio: Path, a4: float) -> Iterator[Row]:
    locator = Locator(Catalogue(list(map(summarise, scores))))
    striker, (rate, blocks) = Striker(Instrument(a4), Parameters()), read_audio(audio)
    for block in blocks:
        locator.hear(striker.hear(block, rate))
    return ((m.index, m.bar, m.offset, m.match) for m in locator.matches() if m.match >= FOUND)


def _by_soto(scores: Sequence[Score], audio: Path, variant: str) -> Iterator[Row]:
    rate, blocks = read_audio(audio)
    clip = np.concatenate(list(blocks))[-_SOTO_SECONDS * rate :]
    snippet = constellation.constellation(Resampler(rate, constellation.RATE).convert(clip))
    for index, score in enumerate(scores):
        itinerary = Itinerary(score)
        shares = Matcher(constellation.reference(itinerary), VARIANTS[variant]).scores(snippet)
        end = float(shares.argmax()) * constellation.FRAME_SECONDS + len(clip) / rate
        step = position_at(itinerary, end, seconds=0.0, playing=True).step or 0
        yield index, *score.place(itinerary.steps[step].note_set), float(shares.max())
