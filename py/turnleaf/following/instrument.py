"""What the player has said, or shown, of the instrument."""

import math
from dataclasses import dataclass

from turnleaf.errors import TurnleafError
from turnleaf.hearing.calibration import Calibration

LOWEST_A4, HIGHEST_A4 = 370.0, 500.0


@dataclass(frozen=True)
class Instrument:
    a4_hertz: float = 440.0  # roughly: the last 50 cents are found by listening
    calibration: Calibration | None = None

    def __post_init__(self) -> None:
        if not LOWEST_A4 <= self.a4_hertz <= HIGHEST_A4:
            raise TurnleafError(
                f"A = {self.a4_hertz:g} Hz is out of range: "
                f"give a pitch from {LOWEST_A4:g} to {HIGHEST_A4:g} Hz."
            )

    @property
    def cents(self) -> float:
        return 1200 * math.log2(self.a4_hertz / 440)
