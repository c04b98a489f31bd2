"""Train the voice network. docs/hearing.md gives the command and what it needs."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.rooms import Sounds
from training.voice.examples import make_clip
from turnleaf.hearing import held_pitch
from turnleaf.hearing.held_pitch import WIDTH, VoiceNetwork
from turnleaf.hearing.periodicity import FEATURES

_STEPS, _CHUNKS_A_STEP, _CHUNK_FRAMES = 12_000, 48, 120
_HELD_OUT_CLIPS = 60
_REPORT_EVERY = 1000
_MOST_DIFFERENCE = 1e-4


class Twin(nn.Module):
    """The trainable twin of VoiceNetwork."""

    def __init__(self) -> None:
        super().__init__()
        self.front = nn.Linear(FEATURES, WIDTH)
        self.recurrence = nn.GRU(WIDTH, WIDTH, batch_first=True)
        self.verdict = nn.Linear(WIDTH, 3)

    def forward(self, features: Tensor) -> Tensor:
        """(clips, frames, FEATURES) -> logits, (clips, frames, 3)."""
        return self.verdict(self.recurrence(torch.relu(self.front(features)))[0])

    def export(self) -> dict[str, Tensor]:
        gru = self.recurrence
        layers = {
            "front": (self.front.weight, self.front.bias),
            "input": (gru.weight_ih_l0, gru.bias_ih_l0),
            "memory": (gru.weight_hh_l0, gru.bias_hh_l0),
            "verdict": (self.verdict.weight, self.verdict.bias),
        }
        return {
            f"{name}_{kind}": tensor
            for name, tensors in layers.items()
            for kind, tensor in zip(("weight", "bias"), tensors, strict=True)
        }


def train(inputs: Tensor, targets: Tensor) -> Twin:
    """The first clips are held out, and only reported on."""
    twin = Twin()
    optimiser = torch.optim.AdamW(twin.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, _STEPS, pct_start=0.05)
    for step in range(1, _STEPS + 1):
        clips = torch.randint(_HELD_OUT_CLIPS, len(inputs), (_CHUNKS_A_STEP, 1))
        starts = torch.randint(inputs.shape[1] - _CHUNK_FRAMES, (_CHUNKS_A_STEP, 1))
        chunks = clips, starts + torch.arange(_CHUNK_FRAMES)
        loss = functional.binary_cross_entropy_with_logits(twin(inputs[chunks]), targets[chunks])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(twin.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % _REPORT_EVERY == 0:
            said, truth = twin(inputs[:_HELD_OUT_CLIPS]) > 0, targets[:_HELD_OUT_CLIPS] > 0
            f_measures = 2 * (said & truth).sum((0, 1)) / (said.sum((0, 1)) + truth.sum((0, 1)))
            print(f"{step}: loss {loss.item():.4f}, held-out F {f_measures.numpy().round(3)}")
    return twin


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--examples", type=Path, required=True, help="an .npz to keep them in")
    parser.add_argument("--clips", type=int, default=1600)
    default = Path(held_pitch.__file__).with_suffix(".npz")
    parser.add_argument("--output", type=Path, default=default)
    arguments = parser.parse_args()
    if not arguments.examples.exists():
        sounds = Sounds.load(arguments.sounds)
        made = zip(*(make_clip(seed, sounds) for seed in range(arguments.clips)), strict=True)
        np.savez(arguments.examples, *map(np.array, made))
    inputs, targets = (torch.tensor(a).float() for a in np.load(arguments.examples).values())

    torch.manual_seed(0)
    torch.set_num_threads(1)
    twin = train(inputs, targets)
    weights = {name: tensor.detach().numpy() for name, tensor in twin.export().items()}
    network = VoiceNetwork({name: array.astype(float) for name, array in weights.items()})
    chances = np.array([network.step(frame) for frame in inputs[0].double().numpy()])
    if np.abs(chances - twin(inputs[:1])[0].sigmoid().detach().numpy()).max() > _MOST_DIFFERENCE:
        raise SystemExit("The two networks are wired differently, so no weights were written.")
    np.savez(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
