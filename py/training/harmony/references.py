"""Record what the training libraries make of the shipped models, for the tests to hold numpy to.

Run it after training. The tests then need none of those libraries.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from hmmlearn.hmm import CategoricalHMM
from torch import nn

from training.harmony import pieces, train_report
from training.harmony.train_tonal import Network
from turnleaf.arrays import Floats
from turnleaf.harmony import li_zhang, predictors
from turnleaf.harmony.features import describe
from turnleaf.harmony.network import shipped
from turnleaf.harmony.timeline import Timeline
from turnleaf.score import read_score

_ROOT = Path(__file__).parents[3]
_FRAMES = 40


def _run(model: nn.Module, name: str, inputs: Floats) -> Floats:
    model.load_state_dict({key: torch.from_numpy(array) for key, array in shipped(name).items()})
    outputs: Floats = model.eval()(torch.from_numpy(inputs).float()[None])[0].detach().numpy()
    return outputs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the training pieces, to grow the tree again")
    found = train_report.examples(pieces.load(parser.parse_args().folder))
    timeline = Timeline(read_score((_ROOT / "scores/minuet-in-g.musicxml").read_bytes()))
    features = describe(timeline).features[:_FRAMES]
    durations = timeline.durations(timeline.spans(li_zhang.time_units(timeline)))
    vectors = li_zhang.vectors_in_c(durations, np.full(len(durations), 7))

    hmm, observed = CategoricalHMM(predictors.DEGREES), predictors.symbols(vectors)[:, None]
    hmm.startprob_, hmm.transmat_, hmm.emissionprob_ = (
        shipped("hmm")[name][0] for name in ("start", "transition", "emission")
    )
    np.savez_compressed(
        _ROOT / "tests/fixtures/harmony-references.npz",
        features=features,
        vectors=vectors,
        tonal=_run(Network(), "tonal", features),
        lstm=_run(train_report.Lstm(), "lstm", vectors),
        tree=train_report.grow_tree(found).predict_proba(vectors),
        hmm_path=hmm.predict(observed),
        hmm_chances=hmm.predict_proba(observed),
    )


if __name__ == "__main__":
    main()
