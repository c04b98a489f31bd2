"""The performance behind "Try it without a piano"."""

from dataclasses import replace

from turnleaf.arrays import Floats
from turnleaf.demo.performer import SILENCE, Manner, Performance, perform
from turnleaf.demo.piano import Piano
from turnleaf.score import Score

RATE = 22_050
_LONGEST_SECONDS = 150.0  # synthesizing more would keep the listener waiting
_MOST_BARS = 200
_WRONG_KEYSTROKE = 16  # early enough to be heard, late enough for the follower to have settled


def recital(score: Score, first_bar: int) -> Performance:
    """From a bar onwards, with rubato and one wrong note."""
    route = score.route[score.route.index(first_bar) :] if first_bar in score.route else [first_bar]
    played = perform(score, route[:_MOST_BARS], Manner(rubato=0.14))
    played = SILENCE.then(played, pause_seconds=0.5)
    strokes = [
        replace(stroke, seconds=min(stroke.seconds, _LONGEST_SECONDS))
        for stroke in played.keystrokes
        if stroke.start_seconds < _LONGEST_SECONDS
    ]
    if strokes:
        wrong = min(_WRONG_KEYSTROKE, len(strokes) // 2)
        strokes[wrong] = replace(strokes[wrong], pitch=strokes[wrong].pitch + 1, velocity=85)
    return replace(played, keystrokes=tuple(strokes))


def recital_audio(score: Score, first_bar: int, *, cents: float = 0.0) -> Floats:
    return Piano(cents=cents).render(recital(score, first_bar).keystrokes, RATE)
