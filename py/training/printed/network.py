"""turnleaf.printed.network in PyTorch, with batch normalisation, and what it is trained to do."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from training.printed.examples import Crop
from turnleaf.printed.network import CELL_PIXELS, KINDS, LAYERS, TRAITS
from turnleaf.printed.page import CHOICES, FLAGS, Kind
from turnleaf.printed.strips import STRIP_HEIGHT

# A wrong clef or 8va spoils every note after it, so it costs more than a wrong note.
_KIND_WEIGHTS = {Kind.G_CLEF: 3.0, Kind.F_CLEF: 3.0, Kind.C_CLEF: 3.0, Kind.BARLINE: 2.0}
_KIND_WEIGHTS |= {Kind.OCTAVE: 2.0, Kind.ENDING: 2.0, Kind.ENDING_LINE: 0.3, Kind.OCTAVE_LINE: 0.3}
_TRAIT_WEIGHT = 0.5
_FLAG_WEIGHTS = {
    "tie_in": 2.5,
    "tie_out": 2.5,
    "small": 1.5,
    "repeat_end": 3.0,
    "repeat_start": 3.0,
}
_RARITY_LOGIT = -7.0


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.convolutions, self.norms = nn.ModuleList(), nn.ModuleList()
        channels = 1
        for layer in LAYERS:
            shape = (layer.size, layer.stride, layer.padding, (1, layer.spread))
            is_last = layer is LAYERS[-1]
            self.convolutions.append(nn.Conv2d(channels, layer.channels, *shape, bias=is_last))
            self.norms.append(nn.Identity() if is_last else nn.BatchNorm2d(layer.channels))
            channels = layer.channels
        knowing = next(layer for layer in LAYERS if layer.knows_rows)
        self.rows = nn.Parameter(
            0.2 * torch.randn(knowing.channels, STRIP_HEIGHT // CELL_PIXELS, 1)
        )
        self.convolutions[-1].bias.data[: len(KINDS)] = _RARITY_LOGIT

    def forward(self, maps: Tensor) -> Tensor:
        results: list[Tensor] = []
        for layer, convolution, norm in zip(LAYERS, self.convolutions, self.norms, strict=True):
            maps = norm(convolution(maps))
            if layer.knows_rows:
                maps = maps + self.rows.to(maps.dtype)
            if layer.doubles:
                maps = functional.interpolate(maps, scale_factor=2)
            if layer.plus is not None:
                maps = maps + results[layer.plus]
            results.append(maps := maps if layer is LAYERS[-1] else maps.relu_())
        return maps

    def folded(self) -> dict[str, NDArray[np.float16]]:
        """The weights as turnleaf.printed.network takes them, with the normalisation folded in."""
        weights: dict[str, Tensor] = {}
        for index, (convolution, norm) in enumerate(
            zip(self.convolutions, self.norms, strict=True)
        ):
            kernel, bias = convolution.weight.permute(2, 3, 1, 0), convolution.bias
            if bias is None:
                gain = norm.weight / (norm.running_var + norm.eps).sqrt()
                kernel, bias = kernel * gain, norm.bias - gain * norm.running_mean
            if LAYERS[index].knows_rows:
                bias = bias + self.rows.permute(1, 2, 0)
            weights |= {f"kernel{index}": kernel, f"bias{index}": bias}
        return {
            name: np.ascontiguousarray(w.detach().numpy(), np.float16)
            for name, w in weights.items()
        }


def losses(maps: Tensor, crops: Sequence[Crop]) -> tuple[Tensor, Tensor]:
    """Cross-entropy for each crop: of where the symbols are, and of their traits."""
    wanted = torch.from_numpy(np.stack([crop.kinds for crop in crops]))
    weights = np.array([_KIND_WEIGHTS.get(kind, 1.0) for kind in KINDS], np.float32)[:, None, None]
    known = torch.from_numpy(np.stack([crop.known for crop in crops]) * weights)
    found = maps[:, : len(KINDS)].contiguous().float()
    places = functional.binary_cross_entropy_with_logits(found, wanted, known, reduction="sum")

    cells = [(index, *cell) for index, crop in enumerate(crops) for cell in crop.cells]
    which, rows, columns = torch.tensor(cells).T
    logits = maps.permute(0, 2, 3, 1)[which, rows, columns, len(KINDS) :].float()
    has = torch.from_numpy(np.stack([traits for crop in crops for traits in crop.traits]))
    worth = torch.tensor([_FLAG_WEIGHTS.get(flag, 1.0) for flag in FLAGS])
    flags = slice(-len(FLAGS), None)
    traits = functional.binary_cross_entropy_with_logits(
        logits[:, flags], has[:, flags].clamp(min=0), (has[:, flags] >= 0) * worth, reduction="sum"
    )
    for choice in CHOICES:
        own = slice(TRAITS.index(choice[0]), TRAITS.index(choice[-1]) + 1)
        traits = traits - (logits[:, own].log_softmax(1) * has[:, own].clamp(min=0)).sum()
    return places / len(crops), _TRAIT_WEIGHT * traits / len(crops)
