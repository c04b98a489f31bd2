"""Lets the frames between notes wait, where a mere rise in power gives warning of each note.

Frames that come in real time find the processor's caches cold, so several at once cost little more
than one. None is skipped: a note that gave no warning is only heard late.
"""

from turnleaf.hearing.resample import Hopper

_LAG_SECONDS = 1 / 8000  # a knock is brighter than the notes that ring
_LOUDER = 1.15  # than the frame before
_MEMORY_NOTES = 8
_MOST_UNANNOUNCED = 0.15  # of recent notes. Voices and bows give no warning, and so never wait


class Knocks:
    def __init__(self, hopper: Hopper) -> None:
        self._hopper = hopper
        self._power, self._frame = 0.0, 0
        self._knocked_frame = 0
        self._unannounced = 2 * _MOST_UNANNOUNCED

    def may_wait(self, frame: int) -> bool:
        """Whether the newest frame, which has this number, is unlikely to begin a note."""
        before = self._power if frame == self._frame + 1 else 0.0
        self._power, self._frame = self._hopper.power(_LAG_SECONDS), frame
        if self._power > _LOUDER * before:
            self._knocked_frame = frame
            return False
        return self._unannounced < _MOST_UNANNOUNCED

    def note_attack(self, frame: int) -> None:
        """A note was first heard in this frame, about which `may_wait` had been asked."""
        self._unannounced += ((frame != self._knocked_frame) - self._unannounced) / _MEMORY_NOTES
