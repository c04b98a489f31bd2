"""Train the note network. See docs/hearing.md for the command and what it needs."""

import argparse
import multiprocessing
from functools import partial
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from training.examples import CLIP_FRAMES, make_clip
from training.rooms import Sounds
from turnleaf.hearing import note_network as wiring
from turnleaf.hearing.spectrum import BINS, CHANNELS
from turnleaf.pitch import KEYS

_CHUNK_FRAMES = 25
_WARM_UP_FRAMES = 5  # a chunk's first frames lack the past that the taps reach for
_CHUNKS_A_STEP = 12
_STRUCK_WEIGHT = 2.0
_KNOTS = 9  # biases vary smoothly along the keyboard


class _Layer(nn.Module):
    def __init__(self, taps: tuple[wiring.Tap, ...], rows: int, width: int) -> None:
        super().__init__()
        self.taps, self.rows = taps, rows
        self.linear = nn.Linear(sum(len(channels) for _, _, channels in taps), width, bias=False)
        self.knots = nn.Parameter(torch.zeros(1, width, _KNOTS))

    def bias(self) -> Tensor:
        """(width, rows)."""
        smooth = functional.interpolate(self.knots, self.rows, mode="linear", align_corners=True)
        return torch.Tensor(smooth[0])

    def forward(self, values: Tensor) -> Tensor:
        """(channels, chunks, frames, rows) -> the same, with this layer's width and rows."""
        inputs = _Gather.apply(values, self.taps, self.rows)  # type: ignore[no-untyped-call]
        outputs = (self.linear.weight @ inputs.flatten(1)).view(-1, *inputs.shape[1:])
        return torch.relu(outputs + self.bias()[:, None, None])


class _Gather(torch.autograd.Function):
    """Stacks shifted slices. Autograd's own way would fill a whole tensor for each slice."""

    @staticmethod
    def forward(context, values: Tensor, taps: tuple[wiring.Tap, ...], rows: int) -> Tensor:  # type: ignore[no-untyped-def]
        _, chunks, frames, source_rows = context.shape = values.shape
        gathered = values.new_zeros(sum(len(tap[2]) for tap in taps), chunks, frames, rows)
        context.copies, start = [], 0
        for ago, step, channels in taps:
            low, high = max(0, -step), min(rows, source_rows - step)
            target = np.s_[start : start + len(channels), :, ago:, low:high]
            source = np.s_[channels.start : channels.stop, :, : frames - ago, low + step : high + step]
            gathered[target] = values[source]
            context.copies.append((source, target))
            start += len(channels)
        return gathered

    @staticmethod
    def backward(context, gradient: Tensor) -> tuple[Tensor, None, None]:  # type: ignore[no-untyped-def]
        result = gradient.new_zeros(context.shape)
        for source, target in context.copies:
            result[source].add_(gradient[target])
        return result, None, None


class Network(nn.Module):
    """The trainable twin of turnleaf.hearing.note_network.NoteNetwork."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict(
            {
                "partial": _Layer(wiring.PARTIAL_TAPS, BINS, wiring.PARTIAL_WIDTH),
                "key": _Layer(wiring.KEY_TAPS, KEYS, wiring.KEY_WIDTH),
                "decision": _Layer(wiring.DECISION_TAPS, KEYS, wiring.DECISION_WIDTH),
            }
        )
        self.output = nn.Linear(wiring.DECISION_WIDTH, 2)
        nn.init.constant_(self.output.bias, -4)

    def forward(self, inputs: Tensor) -> Tensor:
        """(chunks, frames, BINS, CHANNELS) -> logits (chunks, frames, KEYS, 2)."""
        values = inputs.permute(3, 0, 1, 2).contiguous()
        for layer in self.layers.values():
            values = layer(values)
        return torch.Tensor(self.output(values.permute(1, 2, 3, 0)))

    def export(self) -> dict[str, NDArray[np.float32]]:
        tensors = {"output_weight": self.output.weight, "output_bias": self.output.bias[:, None]}
        for name, layer in self.layers.items():
            assert isinstance(layer, _Layer)
            tensors |= {f"{name}_weight": layer.linear.weight, f"{name}_bias": layer.bias().T}
        return {name: tensor.detach().contiguous().numpy() for name, tensor in tensors.items()}


def make_examples(folder: Path, sounds: Path, clips: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    create = np.lib.format.open_memmap
    inputs = create(folder / "inputs.npy", "w+", np.float16, (clips, CLIP_FRAMES, BINS, CHANNELS))
    targets = create(folder / "targets.partial", "w+", np.bool_, (clips, CLIP_FRAMES, KEYS, 2))
    with multiprocessing.Pool() as pool:
        made = pool.imap(partial(make_clip, sounds=Sounds.load(sounds)), range(clips), 20)
        for index, clip in enumerate(made):
            inputs[index], targets[index] = clip
    (folder / "targets.partial").rename(folder / "targets.npy")


def train(folder: Path, steps: int, output: Path) -> None:
    inputs = np.load(folder / "inputs.npy", mmap_mode="r")
    targets = np.load(folder / "targets.npy", mmap_mode="r")
    random = np.random.default_rng(0)
    torch.manual_seed(0)
    torch.set_num_threads(1)
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.01)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, steps, pct_start=0.05)
    weights = torch.tensor([_STRUCK_WEIGHT, 0.4])
    counts = np.zeros(4)
    for step in range(1, steps + 1):
        clips = random.integers(len(inputs), size=(_CHUNKS_A_STEP, 1))
        frames = random.integers(CLIP_FRAMES - _CHUNK_FRAMES, size=(_CHUNKS_A_STEP, 1))
        frames = frames + np.arange(_CHUNK_FRAMES)
        logits = network(torch.from_numpy(inputs[clips, frames]).float())[:, _WARM_UP_FRAMES:]
        truth = torch.from_numpy(targets[clips, frames])[:, _WARM_UP_FRAMES:]
        loss = functional.binary_cross_entropy_with_logits(logits, truth.float(), weights)
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 0.2)
        optimiser.step()
        schedule.step()
        heard, struck = logits[..., 0] > -0.7, truth[..., 0]
        counts += (loss.item(), (heard & struck).sum(), heard.sum(), struck.sum())
        if step % 2000 == 0 or step == steps:
            f_measure = 2 * counts[1] / (counts[2] + counts[3])
            print(f"step {step}: loss {counts[0] / 2000:.4f}, frame F {f_measure:.3f}", flush=True)
            counts[:] = 0
            np.savez(output, allow_pickle=False, **network.export())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--examples", type=Path, required=True, help="a folder to keep them in")
    parser.add_argument("--clips", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=50_000)
    parser.add_argument("--output", type=Path, default=Path(wiring.__file__).with_suffix(".npz"))
    arguments = parser.parse_args()
    if not (arguments.examples / "targets.npy").exists():
        make_examples(arguments.examples, arguments.sounds, arguments.clips)
    train(arguments.examples, arguments.steps, arguments.output)


if __name__ == "__main__":
    main()
