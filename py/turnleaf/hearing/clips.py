"""Whether a recording has enough in it to work on."""

from turnleaf.errors import TurnleafError

_LEAST_SECONDS = 1.0
_LEAST_PEAK = 1e-4


def check_sound(seconds: float, peak: float) -> None:
    if seconds < _LEAST_SECONDS:
        raise TurnleafError("This recording is too short: use at least a few seconds of playing.")
    if peak < _LEAST_PEAK:
        raise TurnleafError("This recording is silent: check the microphone and record it again.")
