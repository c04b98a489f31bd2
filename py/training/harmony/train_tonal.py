"""Train the default method's network. --hold-out keeps a fifth of the pieces for testing."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.harmony import pieces
from training.harmony.pieces import BASS, MODE, QUALITY, ROOT, TONIC, Piece
from turnleaf.arrays import Floats
from turnleaf.harmony import network, tonal
from turnleaf.harmony.chords import QUALITIES
from turnleaf.harmony.features import CHANNELS, describe

_FRAME_QUARTERS = {0.5: 0.6, 0.25: 0.15, 1.0: 0.25}  # and their shares: one harmony, other values
_CHUNK, _BATCH = 96, 8
_DROPOUT = 0.15


class Network(nn.Module):
    """The trainable twin of `network.run`."""

    def __init__(self) -> None:
        super().__init__()
        wide, narrow = network.WIDTH, network.NARROW
        self.entry, self.exit = nn.Linear(CHANNELS, wide), nn.Linear(wide, network.OUTPUTS)
        self.narrow = nn.ModuleList(nn.Linear(wide, narrow) for _ in network.REACHES)
        self.wide = nn.ModuleList(nn.Linear(14 * narrow, wide) for _ in network.REACHES)

    def forward(self, features: Tensor) -> Tensor:
        """(chunks, frames, 12, CHANNELS) -> (chunks, frames, 12, OUTPUTS)."""
        state, size = self.entry(features), network.NARROW
        back = torch.from_numpy((np.arange(12) - np.arange(12)[:, None]) % 12)
        for reach, to_narrow, to_wide in zip(network.REACHES, self.narrow, self.wide, strict=True):
            narrow = torch.relu(to_narrow(_normalised(state)))
            kept = functional.dropout(
                narrow.new_ones(len(narrow), 1, 1, size), _DROPOUT, self.training
            )
            narrow = narrow * kept
            padded = functional.pad(narrow, (0, 0, 0, 0, reach, reach))
            # Turning the weights to each pitch class is cheaper than turning the inputs.
            turned = to_wide.weight[:, : 12 * size].view(-1, 12, size)[:, back].transpose(0, 1)
            others = narrow.flatten(2) @ turned.reshape(-1, 12 * size).T
            times = torch.cat((padded[:, : -2 * reach], padded[:, 2 * reach :]), dim=-1)
            timed = functional.linear(times, to_wide.weight[:, 12 * size :], to_wide.bias)
            state = state + torch.relu(others.view(timed.shape) + timed)
        return self.exit(_normalised(state))


def _normalised(state: Tensor) -> Tensor:
    return state * torch.rsqrt(state.square().mean((-2, -1), keepdim=True) + 1e-5)


def _example(piece: Piece, frame_quarters: float) -> tuple[Tensor, Tensor]:
    frames = describe(piece.timeline, frame_quarters)
    labels = piece.labels_of(frames.edges)
    chords = np.where(
        labels[:, ROOT] >= 0, labels[:, ROOT] * len(QUALITIES) + labels[:, QUALITY], -1
    )
    keys = np.where(labels[:, TONIC] >= 0, 2 * labels[:, TONIC] + labels[:, MODE], -1)
    changes = np.diff(12 * chords + labels[:, BASS], prepend=-99) != 0
    targets = np.stack((chords, keys, labels[:, BASS], changes), axis=1)
    padding = _CHUNK // 4, _CHUNK
    features = np.pad(frames.features, (padding, (0, 0), (0, 0))).astype(np.float32)
    return torch.from_numpy(features), torch.from_numpy(
        np.pad(targets, (padding, (0, 0)), constant_values=-1)
    )


def train(training: Sequence[Piece], steps: int) -> Network:
    torch.manual_seed(0)
    random, model = np.random.default_rng(0), Network()
    examples = [_example(piece, quarters) for piece in training for quarters in _FRAME_QUARTERS]
    sizes = np.sqrt([len(piece.times) for piece in training])
    chances = np.outer(sizes / sizes.sum(), list(_FRAME_QUARTERS.values())).ravel()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.1, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, steps, pct_start=0.1)
    for _ in range(steps):
        chunks = []
        for index in random.choice(len(examples), _BATCH, p=chances):
            start = int(random.integers(max(len(examples[index][0]) - 3 * _CHUNK // 2, 1)))
            chunks.append([tensor[start : start + _CHUNK] for tensor in examples[index]])
        features, targets = map(torch.stack, zip(*chunks, strict=True))
        # Losing a few inputs now and then keeps it from leaning on any one, as on the signature.
        features = features * (torch.rand(_BATCH, 1, 1, CHANNELS) > 0.06)
        logits, targets = model(features).flatten(0, 1), targets.flatten(0, 1)
        heads = (
            logits[:, :, head].flatten(1) for head in (network.CHORD, network.KEY, network.BASS)
        )
        loss = sum(
            functional.cross_entropy(head, truth, ignore_index=-1)
            for head, truth in zip(heads, targets.T, strict=False)
        )
        changes, known = logits[:, :, network.CHANGE].mean(1), targets[:, 0] >= 0
        loss += functional.binary_cross_entropy_with_logits(
            changes[known], targets[known, 3].float()
        )
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    model.eval()
    return model


def accuracy(held: Sequence[Piece], weights: dict[str, Floats], decoding: tonal.Decoding) -> Floats:
    """Key, root and full, much as the judge counts them."""
    rows = []
    for piece in held:
        frames = describe(piece.timeline)
        labels = tonal.decode(frames, network.run(weights, frames.features), decoding)
        found = np.array(
            [
                (
                    *label.key,
                    *(
                        (
                            c.root,
                            list(QUALITIES).index(c.quality),
                            (c.root + QUALITIES[c.quality].tones[c.inversion]) % 12,
                        )
                        if (c := label.chord)
                        else (-2, -2, -2)
                    ),
                )
                for label in labels
            ]
        )
        times = piece.timeline.spans([(label.bar, label.offset) for label in labels])[:-1]
        truth = piece.labels_of(frames.edges)
        right = (found[times.searchsorted(frames.edges[:-1], "right") - 1] == truth[:, :5])[
            truth[:, ROOT] >= 0
        ]
        rows.append(
            [right[:, :2].all(axis=1).mean(), right[:, ROOT].mean(), right.all(axis=1).mean()]
        )
    means: Floats = 100 * np.mean(rows, axis=0)
    return means


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="scores with their labels")
    parser.add_argument("--hold-out", action="store_true")
    parser.add_argument("--steps", type=int, default=2500)
    parser.add_argument("--output", type=Path, default=Path(tonal.__file__).with_suffix(".npz"))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    loaded = pieces.load(arguments.folder)
    held = [piece for piece in loaded if piece.is_held_out and arguments.hold_out]
    model = train([piece for piece in loaded if not any(piece is h for h in held)], arguments.steps)
    weights = {name: tensor.numpy() for name, tensor in model.state_dict().items()}
    features = describe(loaded[0].timeline).features
    expected = model(torch.from_numpy(features).float()[None])[0].detach().numpy()
    np.testing.assert_allclose(network.run(weights, features), expected, atol=2e-3)
    np.savez(arguments.output, allow_pickle=False, **weights)
    if held:
        print("key, root, full:", accuracy(held, weights, tonal.Decoding()).round(1))


if __name__ == "__main__":
    main()
