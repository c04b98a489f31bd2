"""One stage of training."""

import time
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
import torch

from training.printed.examples import Example, crop_of, engraved_examples
from training.printed.network import Network, losses
from training.printed.plate import Style

_BATCH = 8
_KEPT_EXAMPLES = 1500
_STEPS_A_PLATE = 2
_WARM_UP_STEPS = 150
_COOLING_SHARE = 0.6
_REPORT_EVERY = 250


def fit(
    network: Network,
    *,
    seed: int,
    steps: int,
    rate: float,
    styles: Sequence[Style] = ("plain",),
    scanned: Sequence[Example] = (),
    scanned_a_batch: int = 0,
    save: Callable[[], None] = lambda: None,
) -> None:
    """New plates are engraved all the while, so that none is seen often enough to be learnt."""
    random = np.random.default_rng(seed)
    engraved = deque[Example](maxlen=_KEPT_EXAMPLES)
    network.train().to(memory_format=torch.channels_last)
    # Muon takes matrices, so it is given flat views of the inner kernels.
    inner = [convolution.weight for convolution in network.convolutions[1:-1]]
    flat = [_flat(kernel.data) for kernel in inner]
    others = [p for p in network.parameters() if all(p is not kernel for kernel in inner)]
    optimisers = (
        torch.optim.Muon(flat, rate, weight_decay=0.05, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, betas=(0.9, 0.98), weight_decay=0, fused=True),
    )
    totals = np.zeros(2)
    for step in range(steps):
        if step % _STEPS_A_PLATE == 0 or len(engraved) < _KEPT_EXAMPLES / 4:
            plate = int(random.integers(2**62))
            engraved += engraved_examples(plate, styles[plate % 100 * len(styles) // 100])
        pools = [scanned] * scanned_a_batch + [engraved] * (_BATCH - scanned_a_batch)
        crops = [crop_of(pool[int(random.integers(len(pool)))], random) for pool in pools]
        ink = torch.from_numpy(np.stack([crop.ink for crop in crops]))[:, None]
        with torch.autocast("cpu", torch.bfloat16):
            maps = network(ink.contiguous(memory_format=torch.channels_last))
        places, traits = losses(maps, crops)
        network.zero_grad()
        (places + traits).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 100)
        for view, kernel in zip(flat, inner, strict=True):
            view.grad = _flat(kernel.grad)
        share = min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _COOLING_SHARE)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        totals += places.item(), traits.item()
        if (step + 1) % _REPORT_EVERY == 0:
            print(
                step + 1,
                (totals / _REPORT_EVERY).round(2),
                f"{time.process_time():.0f} s",
                flush=True,
            )
            totals[:] = 0
            save()


def _flat(kernel: torch.Tensor) -> torch.Tensor:
    return kernel.permute(0, 2, 3, 1).flatten(1)
