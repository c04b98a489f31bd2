"""Make the note templates of Smejkal's section 4.5: each key's chroma, from a synthesizer."""

from pathlib import Path

import numpy as np

from training.instruments import Sampler
from turnleaf.demo.piano import Keystroke
from turnleaf.following.smejkal import features
from turnleaf.hearing.resample import Resampler
from turnleaf.hearing.spectrum import RATE
from turnleaf.pitch import KEYS, LOWEST_KEY


def main() -> None:
    strokes = [Keystroke(2.0 * key, 1.0, LOWEST_KEY + key, 80) for key in range(KEYS)]
    dry = Sampler("FluidR3_GM.sf2", 0).render(strokes, np.random.default_rng(0))
    audio = Resampler(RATE, features.RATE).convert(dry)
    starts = np.arange(0, features.RATE - features.WINDOW, features.HOP)
    rows = [
        np.mean(
            [features.chroma_of(audio[s : s + features.WINDOW]) for s in starts + first], axis=0
        )
        for first in 2 * features.RATE * np.arange(KEYS)
    ]
    header = "The chroma of each key from A0, C first. Made by training/smejkal_templates.py."
    np.savetxt(Path(features.__file__).with_name("templates.csv"), rows, "%.3f", ",", header=header)


if __name__ == "__main__":
    main()
