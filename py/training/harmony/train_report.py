"""Train Li and Zhang's three predictors, and repeat their three experiments (section 7.3)."""

import argparse
import copy
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from hmmlearn.hmm import CategoricalHMM
from sklearn.tree import DecisionTreeClassifier
from torch import Tensor, nn

from training.harmony import knowledge, pieces
from training.harmony.pieces import DEGREE, MODE, TONIC, Piece
from turnleaf.arrays import Floats, Ints
from turnleaf.harmony import li_zhang, predictors
from turnleaf.harmony.predictors import DEGREES, PREDICTORS

Weights = dict[str, Floats]
Example = tuple[Floats, Ints]  # a piece's vectors, in the analyst's keys, and their classes

_UNITS = 64
_PRETRAINING_EPOCHS, _EPOCHS = 20, 50
_CHUNK, _BATCH = 16, 32
_BAUM_WELCH_ROUNDS = 3


def examples(loaded: Sequence[Piece], *, appearance: bool = False) -> list[Example]:
    found = []
    for piece in loaded:
        edges = piece.timeline.spans(li_zhang.time_units(piece.timeline))
        labels, durations = piece.labels_of(edges), piece.timeline.durations(edges)
        kept = (labels[:, DEGREE] >= 0) & durations.any(axis=1)
        vectors = li_zhang.vectors_in_c(durations[kept], labels[kept, TONIC], appearance=appearance)
        found.append((vectors, DEGREES * labels[kept, MODE] + labels[kept, DEGREE]))
    return found


def _joined(found: Sequence[Example]) -> Example:
    return np.concatenate([vectors for vectors, _ in found]), np.concatenate([c for _, c in found])


def grow_tree(found: Sequence[Example]) -> DecisionTreeClassifier:
    model = DecisionTreeClassifier(criterion="entropy", min_samples_leaf=8, random_state=0)
    return model.fit(*_joined(found))


def train_tree(found: Sequence[Example]) -> Weights:
    model, (vectors, _) = grow_tree(found), _joined(found)
    tree = model.tree_
    weights = {"left": tree.children_left, "right": tree.children_right, "feature": tree.feature}
    weights |= {"threshold": tree.threshold, "chances": tree.value[:, 0].astype(np.float32)}
    np.testing.assert_allclose(
        predictors.tree_chances(weights, vectors), model.predict_proba(vectors), atol=1e-6
    )
    return weights


def train_hmm(found: Sequence[Example]) -> Weights:
    models = []
    for mode in (0, 1):
        runs = [(v[c // DEGREES == mode], c[c // DEGREES == mode] % DEGREES) for v, c in found]
        vectors, degrees = _joined(runs := [run for run in runs if len(run[0])])
        initial = knowledge.emissions(mode)
        # The prior keeps sets of notes that were never seen from becoming impossible.
        model = CategoricalHMM(
            DEGREES,
            n_features=4096,
            emissionprob_prior=1 + 50 * initial,
            n_iter=_BAUM_WELCH_ROUNDS,
            params="te",
            init_params="",
        )
        counts = np.bincount(degrees, minlength=DEGREES) + 1 / DEGREES
        model.startprob_ = counts / counts.sum()
        model.transmat_, model.emissionprob_ = knowledge.TRANSITIONS, initial
        models.append(
            model.fit(predictors.symbols(vectors)[:, None], [len(run[0]) for run in runs])
        )
    names = {"start": "startprob_", "transition": "transmat_", "emission": "emissionprob_"}
    weights = {name: np.array([getattr(m, field) for m in models]) for name, field in names.items()}
    vectors = found[0][0]
    degrees, chances = predictors.hmm(weights, vectors, np.zeros(len(vectors), dtype=np.bool_))
    observed = predictors.symbols(vectors)[:, None]
    np.testing.assert_array_equal(degrees, models[0].predict(observed))
    np.testing.assert_allclose(
        chances, models[0].predict_proba(observed)[np.arange(len(degrees)), degrees], atol=1e-6
    )
    return weights | {"emission": weights["emission"].astype(np.float32)}


class Lstm(nn.Module):
    """The trainable twin of `predictors.lstm_outputs`. PyTorch's own has no sigmoid activation."""

    def __init__(self) -> None:
        super().__init__()
        self.entry, self.loop = nn.Linear(12, 4 * _UNITS), nn.Linear(_UNITS, 4 * _UNITS, bias=False)
        self.exit = nn.Linear(_UNITS, 2 * DEGREES)
        nn.init.constant_(self.exit.bias, -2.5)

    def forward(self, vectors: Tensor) -> Tensor:
        hidden = cell = vectors.new_zeros(len(vectors), _UNITS)
        states = []
        for drive in self.entry(vectors).unbind(1):
            enter, forget, new, out = torch.sigmoid(drive + self.loop(hidden)).chunk(4, dim=1)
            cell = forget * cell + enter * new
            states.append(hidden := out * torch.sigmoid(cell))
        return torch.sigmoid(self.exit(torch.stack(states, dim=1)))


def _loss(model: Lstm, vectors: Floats, classes: Ints) -> Tensor:
    wanted = torch.eye(2 * DEGREES)[torch.from_numpy(classes)]
    return (model(torch.from_numpy(vectors).float()) - wanted).square().mean()


def train_lstm(
    found: Sequence[Example], *, pretrain: bool = True, appearance: bool = False
) -> Weights:
    """A tenth of the data chooses the best epoch, as in the report."""
    torch.manual_seed(0)
    random, model = np.random.default_rng(0), Lstm()
    optimiser = torch.optim.Adam(model.parameters(), 1e-2)

    def epoch(vectors: Floats, classes: Ints) -> None:
        for batch in np.array_split(
            random.permutation(len(vectors)), max(len(vectors) // _BATCH, 1)
        ):
            optimiser.zero_grad()
            _loss(model, vectors[batch], classes[batch]).backward()
            optimiser.step()

    pairs, labels = knowledge.generated_pairs(2000, random)
    for _ in range(_PRETRAINING_EPOCHS * pretrain):
        epoch(np.sign(pairs) if appearance else pairs, labels)
    vectors, classes = _joined(found)
    count = len(vectors) // _CHUNK * _CHUNK
    vectors, classes = vectors[:count].reshape(-1, _CHUNK, 12), classes[:count].reshape(-1, _CHUNK)
    is_held = np.arange(len(vectors)) // 10 % 10 == 0
    best, least = model, np.inf
    for _ in range(_EPOCHS):
        epoch(vectors[~is_held], classes[~is_held])
        if (loss := _loss(model, vectors[is_held], classes[is_held]).item()) < least:
            best, least = copy.deepcopy(model), loss
    weights = {name: tensor.numpy() for name, tensor in best.state_dict().items()}
    expected = best(torch.from_numpy(found[0][0]).float()[None])[0].detach().numpy()
    np.testing.assert_allclose(predictors.lstm_outputs(weights, found[0][0]), expected, atol=1e-4)
    return weights


def accuracy(method: str, weights: Weights, found: Sequence[Example]) -> float:
    """The share of units with the right degree, given the key, averaged over pieces."""
    predict = PREDICTORS[method]
    shares = [(predict(weights, v, c >= DEGREES)[0] == c % DEGREES).mean() for v, c in found]
    return 100 * float(np.mean(shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="scores with their labels")
    parser.add_argument("--test", type=Path, help="more of them, to run the experiments on")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    loaded = pieces.load(arguments.folder)
    found = examples(loaded)
    trained = {"tree": train_tree(found), "hmm": train_hmm(found), "lstm": train_lstm(found)}
    for name, weights in trained.items():
        np.savez_compressed(
            Path(li_zhang.__file__).with_name(f"{name}.npz"), allow_pickle=False, **weights
        )
    if arguments.test:
        tested = pieces.load(arguments.test)
        for name, weights in trained.items():
            print(f"{name}: {accuracy(name, weights, examples(tested)):.1f}")
        plain = train_lstm(found, pretrain=False)
        print(f"lstm, not pre-trained: {accuracy('lstm', plain, examples(tested)):.1f}")
        binary = train_lstm(examples(loaded, appearance=True), appearance=True)
        print(
            f"lstm, appearance: {accuracy('lstm', binary, examples(tested, appearance=True)):.1f}"
        )


if __name__ == "__main__":
    main()
