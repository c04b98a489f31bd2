"""Strikes that the score does not account for: slips, mishearings, talk and other music."""

import math

import numpy as np

from turnleaf.arrays import Floats, Ints
from turnleaf.following.tempo.parameters import Parameters
from turnleaf.following.tempo.strikes import Strikes
from turnleaf.pitch import KEYS

_LEAST_SURE_RATE = 0.01


class Strays:
    """They are expected in step with how much is being heard, and on the keys heard lately.

    So a match counts for little when it merely shares a key signature or a register.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._rate = self._sure_rate = 0.0  # strikes a frame
        self.crowd = 1.0  # times as many are expected, when others are playing too
        self._key_counts = np.zeros(KEYS)
        self._key_shares = np.full(KEYS, (1 - parameters.key_share) / KEYS)

    def rates(self, keys: Ints) -> Floats:
        """Stray strikes a frame on these keys, while the score is being played."""
        parameters = self._parameters
        rates: Floats = self._key_shares[keys]
        rates *= self.crowd * parameters.stray_share * (self._rate + parameters.quiet_rate)
        return rates

    def astray_ratio(self, strikes: Strikes, elapsed: int) -> float:
        """The likelihood ratio of "other music", which explains any clear note but none well."""
        parameters = self._parameters
        expected = elapsed * parameters.astray_cost * (self._sure_rate + _LEAST_SURE_RATE)
        return math.exp(max(parameters.astray_gain * (strikes.sure_total - expected), -100.0))

    def note_frames(self, strikes: Strikes, elapsed: int) -> None:
        memory = self._parameters.rate_frames
        faded = min(elapsed, memory)
        self._rate += (max(strikes.total, 0) - faded * self._rate) / memory
        self._sure_rate += (max(strikes.sure_total, 0) - faded * self._sure_rate) / memory

    def note_chord(self, amounts: Floats, total: float) -> None:
        share, memory = self._parameters.key_share, self._parameters.key_memory
        self._key_counts = self._key_counts * math.exp(-total / memory) + amounts
        self._key_shares = self._key_counts * (share / memory) + (1 - share) / KEYS
