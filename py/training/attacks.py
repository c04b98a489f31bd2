"""Train the attack detector to foretell the note network. docs/hearing.md gives the command."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.examples import make_clip
from training.rooms import Sounds
from turnleaf.arrays import Bools, Floats
from turnleaf.hearing import attacks
from turnleaf.hearing.note_network import STRUCK, NoteNetwork, shipped_weights
from turnleaf.hearing.spectrum import BINS, CHANNELS

_HEARD = 0.15  # the note network's chance that counts as an attack
_STEPS, _FRAMES_A_STEP, _RATE = 4000, 256, 0.03
_KNOTS = 6  # a feature's worth varies smoothly along the spectrum
_SUM_SCALE = 0.2  # a sum over every semitone would otherwise learn too fast


class Detector(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.features = nn.Linear(CHANNELS, attacks.WIDTH)
        self.sum_knots = nn.Parameter(torch.zeros(1, attacks.WIDTH, _KNOTS))
        self.best_knots = nn.Parameter(0.3 * torch.rand(1, attacks.WIDTH, _KNOTS))
        self.bias = nn.Parameter(torch.tensor(-3.0))

    def forward(self, frames: Tensor) -> Tensor:
        """(frames, BINS, CHANNELS) -> log odds."""
        weights, features = self.export(), torch.relu(self.features(frames))
        best = (features * weights["best_weight"]).sum(2).amax(1)
        return best + (features * weights["sum_weight"]).sum((1, 2)) + self.bias

    def export(self) -> dict[str, Tensor]:
        return {
            "feature_weight": self.features.weight,
            "feature_bias": self.features.bias,
            "sum_weight": _SUM_SCALE * _by_semitone(self.sum_knots),
            "best_weight": _by_semitone(self.best_knots),
            "bias": self.bias,
        }


def _by_semitone(knots: Tensor) -> Tensor:
    return functional.interpolate(knots, BINS, mode="linear", align_corners=True)[0].T.contiguous()


def questions(clip: Floats) -> tuple[Floats, Bools]:
    """The frames before which nothing was struck, and whether something then is."""
    network = NoteNetwork(shipped_weights())
    likeliest = np.array([network.step(frame).max(axis=1) for frame in clip])
    asked = 1 + np.flatnonzero(likeliest[:-1, STRUCK] < attacks.STILL_FRESH)
    return clip[asked], likeliest[asked, STRUCK] > _HEARD


def train(frames: Tensor, answers: Tensor) -> Detector:
    detector = Detector()
    optimiser = torch.optim.Adam(detector.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, _STEPS)
    for _ in range(_STEPS):
        chosen = torch.randint(len(frames), (_FRAMES_A_STEP,))
        optimiser.zero_grad()
        log_odds = detector(frames[chosen])
        functional.binary_cross_entropy_with_logits(log_odds, answers[chosen]).backward()
        optimiser.step()
        schedule.step()
    return detector


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sounds", type=Path, required=True, help="measured rooms and noises")
    parser.add_argument("--clips", type=int, default=80)
    parser.add_argument("--output", type=Path, default=Path(attacks.__file__).with_suffix(".npz"))
    arguments = parser.parse_args()
    sounds = Sounds.load(arguments.sounds)
    clips = (make_clip(seed, sounds)[0].astype(float) for seed in range(arguments.clips))
    frames, answers = map(np.concatenate, zip(*map(questions, clips), strict=True))

    torch.manual_seed(0)
    torch.set_num_threads(1)
    tensors = train(torch.from_numpy(frames).float(), torch.from_numpy(answers).float()).export()
    weights = {name: tensor.detach().numpy() for name, tensor in tensors.items()}
    suspected = np.array(list(map(attacks.AttackDetector(weights).suspects, frames)))
    print(
        f"Suspects {suspected[answers].mean():.1%} of attacks' first frames, "
        f"and {suspected[~answers].mean():.1%} of the others"
    )
    np.savez(arguments.output, allow_pickle=False, **weights)


if __name__ == "__main__":
    main()
