"""Train the network that reads print. docs/printed.md gives the command and what it needs."""

import argparse
import asyncio
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import torch

from training.printed.examples import Example, engraved_examples
from training.printed.export import export
from training.printed.fitting import fit
from training.printed.network import Network
from training.printed.plate import Style
from training.printed.scans import labelled, scanned_strips
from turnleaf import printed
from turnleaf.printed.network import run_in_numpy
from turnleaf.printed.page import Kind

_MOST_DIFFERENCE = 0.02  # in any chance, from storing the weights in 16 bits
# The network misses too many of these to be its own teacher.
_RARE = (Kind.SEGNO, Kind.CODA, Kind.FERMATA, Kind.DA_CAPO, Kind.DAL_SEGNO, Kind.FINE)


def learn_from_plates(network: Network) -> None:
    fit(network, seed=0, steps=8000, rate=3e-3)


def learn_from_scans(network: Network, scanned: Sequence[Example]) -> None:
    styles: list[Style] = ["crowded", "plain"]
    fit(network, seed=1, steps=6000, rate=1.5e-3, styles=styles, scanned=scanned, scanned_a_batch=2)


def learn_rare_signs(network: Network, scanned: Sequence[Example]) -> None:
    styles: list[Style] = ["signposted", "signposted", "plain"]
    scanned = [replace(example, unlabelled=_RARE) for example in scanned]
    fit(network, seed=2, steps=2500, rate=1e-3, styles=styles, scanned=scanned, scanned_a_batch=1)


def check_against_numpy(network: Network) -> None:
    strip = (engraved_examples(0)[0].strip / 255).astype(np.float32)
    ours = torch.from_numpy(asyncio.run(run_in_numpy(strip))).sigmoid()
    theirs = network.eval()(torch.from_numpy(strip)[None, None])[0].sigmoid()
    if (difference := (ours - theirs).abs().max().item()) > _MOST_DIFFERENCE:
        raise SystemExit(f"The numpy network differs from the trained one by {difference}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scans", type=Path, required=True, help="a folder of public-domain PDFs")
    scans = parser.parse_args().scans
    torch.manual_seed(0)
    torch.set_num_threads(1)  # sums come out differently on several
    cv2.setNumThreads(1)
    network = Network()
    learn_from_plates(network)
    scanned = [labelled(strip, network) for strip in scanned_strips(scans)]
    learn_from_scans(network, scanned)
    learn_rare_signs(network, scanned)
    export(network.folded(), Path(printed.__file__).parent)
    check_against_numpy(network)


if __name__ == "__main__":
    main()
