"""The default method's network. It treats all twelve pitch classes alike, so that what it learns
in one key holds in every other. `py/training/harmony` makes the weights."""

from collections.abc import Mapping
from functools import cache
from importlib import resources

import numpy as np

from turnleaf.arrays import Floats, dot_rows
from turnleaf.harmony.chords import QUALITIES

WIDTH, NARROW = 48, 12  # for each pitch class; and as seen by the other pitch classes
REACHES = (1, 1, 2, 4, 8, 16, 2, 1)  # in frames, each way, of each layer
# The outputs, for each pitch class: the root of each quality; a major or minor tonic; the bass.
CHORD, KEY, BASS, CHANGE = slice(len(QUALITIES)), slice(len(QUALITIES), -2), -2, -1
OUTPUTS = len(QUALITIES) + 4
AROUND = (np.arange(12)[:, None] + np.arange(12)) % 12


@cache
def shipped(name: str) -> Mapping[str, Floats]:
    with resources.files(__package__).joinpath(f"{name}.npz").open("rb") as file:
        return {key: array.astype(np.float64) for key, array in np.load(file).items()}


def run(weights: Mapping[str, Floats], features: Floats) -> Floats:
    """(frames, 12, CHANNELS) -> logits, (frames, 12, OUTPUTS)."""

    def linear(name: str, inputs: Floats) -> Floats:
        flat = dot_rows(inputs.reshape(-1, inputs.shape[-1]), weights[f"{name}.weight"])
        return flat.reshape(*inputs.shape[:-1], -1) + weights[f"{name}.bias"]

    state = linear("entry", features)
    for layer, reach in enumerate(REACHES):
        narrow = np.maximum(linear(f"narrow.{layer}", _normalised(state)), 0.0)
        padded = np.pad(narrow, ((reach, reach), (0, 0), (0, 0)))
        others = narrow[:, AROUND].reshape(len(state), 12, -1)
        gathered = np.concatenate((others, padded[: -2 * reach], padded[2 * reach :]), axis=-1)
        state = state + np.maximum(linear(f"wide.{layer}", gathered), 0.0)
    return linear("exit", _normalised(state))


def _normalised(state: Floats) -> Floats:
    """Over all the pitch classes of a frame together, so that a silent one stays quiet."""
    scaled: Floats = state / np.sqrt((state**2).mean(axis=(1, 2), keepdims=True) + 1e-5)
    return scaled
