"""The trainable twin of hearing/note_network.py. Tables are (columns, chunks, frames, rows)."""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from turnleaf.hearing import note_network as wiring
from turnleaf.hearing.spectrum import BINS
from turnleaf.pitch import KEYS

_KNOTS = 12  # biases vary smoothly along the keyboard


class _Gather(torch.autograd.Function):
    """Stacks shifted slices. Autograd's own way would fill a whole tensor for each slice."""

    @staticmethod
    def forward(context: Any, table: Tensor, taps: tuple[wiring.Tap, ...], rows: int) -> Tensor:
        _, chunks, frames, _ = context.shape = table.shape
        gathered = table.new_zeros(sum(len(tap[2]) for tap in taps), chunks, frames, rows)
        context.copies, start = [], 0
        for ago, step, columns in taps:
            low, high = max(0, -step), min(rows, BINS - step)
            target = slice(start, start + len(columns)), ..., slice(ago, None), slice(low, high)
            across = slice(columns.start, columns.stop, columns.step)
            source = across, ..., slice(frames - ago), slice(low + step, high + step)
            gathered[target] = table[source]
            context.copies.append((source, target))
            start += len(columns)
        return gathered

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        result = gradient.new_zeros(context.shape)
        for source, target in context.copies:
            result[source].add_(gradient[target])
        return result, None, None


class _TappedLayer(nn.Module):
    def __init__(self, taps: tuple[wiring.Tap, ...], rows: int, width: int) -> None:
        super().__init__()
        self.taps, self.rows = taps, rows
        self.linear = nn.Linear(sum(len(columns) for _, _, columns in taps), width, bias=False)
        self.knots = nn.Parameter(torch.full((1, width, _KNOTS), 0.1))

    def bias(self) -> Tensor:
        """(width, rows)."""
        return functional.interpolate(self.knots, self.rows, mode="linear", align_corners=True)[0]

    def forward(self, table: Tensor) -> Tensor:
        inputs = _Gather.apply(table, self.taps, self.rows)
        outputs = (self.linear.weight @ inputs.flatten(1)).view(-1, *inputs.shape[1:])
        return torch.relu(outputs + self.bias()[:, None, None])


class Glance(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.partial = _TappedLayer(wiring.PARTIAL_TAPS, BINS, wiring.PARTIAL_WIDTH)
        self.key = _TappedLayer(wiring.KEY_TAPS, KEYS, wiring.KEY_WIDTH)
        self.output = nn.Linear(wiring.KEY_WIDTH, 3)
        nn.init.constant_(self.output.bias, -4)

    def forward(self, inputs: Tensor) -> Tensor:
        """(chunks, frames, BINS, CHANNELS) -> logits, (3, chunks, frames, KEYS)."""
        return self._layers(inputs)[-1]

    def table(self, inputs: Tensor) -> Tensor:
        """Every column that the look may read."""
        table, key, logits = self._layers(inputs)
        by_key = functional.pad(torch.cat((key, logits.sigmoid().sqrt())), (0, BINS - KEYS))
        table = torch.cat((table, by_key))
        overall = table[list(wiring.OVERALL_OF)].mean(-1, keepdim=True)
        return torch.cat((table, overall.expand(-1, -1, -1, BINS)))

    def _layers(self, inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        spectrum = inputs.permute(3, 0, 1, 2).contiguous()
        table = torch.cat((spectrum, self.partial(spectrum)))
        key = self.key(table)
        logits = self.output.weight @ key.flatten(1) + self.output.bias[:, None]
        return table, key, logits.view(-1, *key.shape[1:])

    def export(self) -> dict[str, Tensor]:
        return {
            "partial_weight": self.partial.linear.weight,
            "partial_bias": self.partial.bias(),
            "key_weight": self.key.linear.weight,
            "key_bias": self.key.bias(),
            "glance_weight": self.output.weight,
            "glance_bias": self.output.bias[:, None],
        }


class Look(nn.Module):
    """Trains on standardised inputs; `export` folds the standardising into the first layer."""

    def __init__(self, mean: Tensor, spread: Tensor) -> None:
        super().__init__()
        self.mean, self.spread = mean, spread
        wide, narrow = wiring.LOOK_WIDTHS
        self.look = _TappedLayer(wiring.LOOK_TAPS, KEYS, wide)
        self.think = nn.Linear(wide, narrow)
        self.verdict = nn.Linear(narrow, 3)

    def forward(self, inputs: Tensor, keys: Tensor) -> Tensor:
        """(candidates, inputs), (candidates,) -> logits, (candidates, 3)."""
        weight, bias = self._first_layer()
        hidden = torch.relu(inputs @ weight.T + functional.embedding(keys, bias))
        return self.verdict(torch.relu(self.think(hidden)))

    def _first_layer(self) -> tuple[Tensor, Tensor]:
        weight = self.look.linear.weight / self.spread
        return weight, self.look.bias().T - weight @ self.mean

    def export(self) -> dict[str, Tensor]:
        weight, bias = self._first_layer()
        return {
            "look_weight": weight,
            "look_bias": bias,
            "think_weight": self.think.weight,
            "think_bias": self.think.bias,
            "verdict_weight": self.verdict.weight,
            "verdict_bias": self.verdict.bias[:, None],
        }
