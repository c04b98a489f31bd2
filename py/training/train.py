"""Train the note network. docs/hearing.md gives the command and what it needs."""

import argparse
import multiprocessing
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from training.examples import CLIP_FRAMES, make_clip
from training.network import Glance, Look
from training.rooms import Sounds
from turnleaf.arrays import Floats
from turnleaf.hearing import note_network as wiring
from turnleaf.hearing.spectrum import BINS, CHANNELS
from turnleaf.pitch import KEYS

_GLANCE_STEPS, _CHUNKS_A_STEP, _CHUNK_FRAMES = 14_000, 16, 12
_LOOK_STEPS, _CANDIDATES_A_STEP = 80_000, 768
_WARM_UP_FRAMES = 2  # a chunk's first frames lack the past that the glance reaches for
_OUTPUT_WEIGHTS = (2.0, 1.0, 0.3)
_REPORT_EVERY = 2000
_MOST_DIFFERENCE = 5e-3

Inputs = NDArray[np.float16]
Targets = NDArray[np.bool_]


def make_examples(folder: Path, sounds: Path, clips: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    create = np.lib.format.open_memmap
    inputs = create(folder / "inputs.npy", "w+", np.float16, (clips, CLIP_FRAMES, BINS, CHANNELS))
    targets = create(folder / "targets.partial", "w+", np.bool_, (clips, CLIP_FRAMES, KEYS, 3))
    with multiprocessing.Pool() as pool:
        made = pool.imap(partial(make_clip, sounds=Sounds.load(sounds)), range(clips), 20)
        for index, clip in enumerate(made):
            inputs[index], targets[index] = clip
    (folder / "targets.partial").rename(folder / "targets.npy")


def train_glance(inputs: Inputs, targets: Targets) -> Glance:
    random, glance = np.random.default_rng(0), Glance()

    def batch() -> tuple[Tensor, Tensor]:
        clips = random.integers(len(inputs), size=(_CHUNKS_A_STEP, 1))
        starts = random.integers(CLIP_FRAMES - _CHUNK_FRAMES, size=(_CHUNKS_A_STEP, 1))
        frames = starts + np.arange(_CHUNK_FRAMES)
        logits = glance(torch.from_numpy(inputs[clips, frames]).float())
        truth = torch.from_numpy(targets[clips, frames]).permute(3, 0, 1, 2)
        return logits[:, :, _WARM_UP_FRAMES:].flatten(1), truth[:, :, _WARM_UP_FRAMES:].flatten(1)

    _fit(glance, batch, steps=_GLANCE_STEPS, rate=1.5e-2)
    return glance


def find_candidates(glance: Glance, inputs: Inputs, targets: Targets) -> list[Tensor]:
    """The look's inputs, keys, targets and frames, wherever the glance would call for it."""
    ago, step, column = wiring.tap_table(wiring.LOOK_TAPS)
    margin = int(np.abs(step).max())
    found = []
    for clip, truth in zip(inputs, targets, strict=True):
        with torch.no_grad():
            table = glance.table(torch.tensor(clip).float()[None])[:, 0]
        chances, keys = (table[wiring.GLANCE[wiring.STRUCK]] ** 2).topk(wiring.CANDIDATES)
        frames, ranks = np.nonzero(chances.numpy() > wiring.PROMISING)
        keys = keys.numpy()[frames, ranks]
        padded = functional.pad(table.half(), (margin, margin, wiring.FRAMES, 0)).numpy()
        taps = np.ravel_multi_index((column, wiring.FRAMES - ago, margin + step), padded.shape)
        rows = padded.take((frames * padded.shape[2] + keys)[:, None] + taps)
        found.append((rows, keys, truth[frames, keys], frames))
    return [torch.from_numpy(np.concatenate(arrays)) for arrays in zip(*found, strict=True)]


def train_look(inputs: Tensor, keys: Tensor, targets: Tensor) -> Look:
    sample = inputs[::50].float()
    look = Look(sample.mean(0), sample.std(0) + 0.02)

    def batch() -> tuple[Tensor, Tensor]:
        chosen = torch.randint(len(keys), (_CANDIDATES_A_STEP,))
        return look(inputs.index_select(0, chosen).float(), keys[chosen]).T, targets[chosen].T

    _fit(look, batch, steps=_LOOK_STEPS, rate=3e-3)
    return look


def _fit(
    model: nn.Module, batch: Callable[[], tuple[Tensor, Tensor]], *, steps: int, rate: float
) -> None:
    """`batch` gives logits and targets, both (3, examples)."""
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.01, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.05)
    weights = torch.tensor(_OUTPUT_WEIGHTS)[:, None]
    counts = np.zeros(4)
    for step in range(1, steps + 1):
        logits, truth = batch()
        loss = functional.binary_cross_entropy_with_logits(logits, truth.float(), weights)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        heard, struck = logits[wiring.STRUCK] > -0.7, truth[wiring.STRUCK]
        counts += (loss.item(), (heard & struck).sum(), heard.sum(), struck.sum())
        if step % _REPORT_EVERY == 0:
            mean_loss, f_measure = counts[0] / _REPORT_EVERY, 2 * counts[1] / counts[2:].sum()
            print(f"{type(model).__name__} {step}: loss {mean_loss:.4f}, F {f_measure:.3f}")
            counts[:] = 0


def check_agreement(
    weights: dict[str, Floats], glance: Glance, look: Look, inputs: Inputs, targets: Targets
) -> None:
    """The numpy network must give one clip's candidates the chances that PyTorch gives them."""
    rows, keys, _, frames = find_candidates(glance, inputs, targets)
    expected = look(rows.float(), keys).sigmoid().detach().numpy()
    network = wiring.NoteNetwork({name: array.astype(float) for name, array in weights.items()})
    chances = np.array([network.step(frame) for frame in inputs[0].astype(float)])
    # Not the maximum: candidates are stored as float16, and one may lie right on the threshold.
    difference = np.percentile(np.abs(chances[frames.numpy(), :, keys.numpy()] - expected), 99)
    print(f"numpy and PyTorch differ by {difference:.1e}")
    if difference > _MOST_DIFFERENCE:
        raise SystemExit("The two networks are wired differently, so no weights were written.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--examples", type=Path, required=True, help="a folder to keep them in")
    parser.add_argument("--clips", type=int, default=1000)
    parser.add_argument("--output", type=Path, default=Path(wiring.__file__).with_suffix(".npz"))
    arguments = parser.parse_args()
    if not (arguments.examples / "targets.npy").exists():
        make_examples(arguments.examples, arguments.sounds, arguments.clips)
    inputs = np.load(arguments.examples / "inputs.npy", mmap_mode="r")
    targets = np.load(arguments.examples / "targets.npy", mmap_mode="r")

    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    glance = train_glance(inputs, targets)
    candidates = find_candidates(glance, inputs, targets)
    recall = candidates[2][:, wiring.STRUCK].sum() / targets[..., wiring.STRUCK].sum()
    print(f"{len(candidates[1]):,} candidates hold {recall:.1%} of the struck frames")
    look = train_look(*candidates[:3])
    tensors = glance.export() | look.export()
    weights = {name: tensor.detach().contiguous().numpy() for name, tensor in tensors.items()}
    check_agreement(weights, glance, look, inputs[:1], targets[:1])
    np.savez(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
