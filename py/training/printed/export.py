"""Writes the weights for numpy, and the same network for onnxruntime."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from turnleaf.printed.network import CELL_PIXELS, CHANNELS, LAYERS
from turnleaf.printed.strips import STRIP_HEIGHT

_OPSET, _IR_VERSION = 17, 8


def export(weights: Mapping[str, NDArray[np.float16]], folder: Path) -> None:
    np.savez_compressed(folder / "symbols.npz", allow_pickle=False, **weights)
    onnx.save(_model(weights), folder / "symbols.onnx")


def _model(weights: Mapping[str, NDArray[np.float16]]) -> Any:
    nodes: list[Any] = []
    stored = [numpy_helper.from_array(np.array([1, 1, 2, 2], np.float32), "twice")]

    def node(operator: str, *inputs: str, **attributes: object) -> str:
        nodes.append(helper.make_node(operator, inputs, [f"n{len(nodes)}"], **attributes))
        return f"n{len(nodes) - 1}"

    def weight(values: NDArray[np.float16]) -> str:
        """Stored at half the size, and widened as the network is loaded."""
        stored.append(numpy_helper.from_array(values, f"w{len(stored)}"))
        return node("Cast", stored[-1].name, to=TensorProto.FLOAT)

    maps, results = "strip", list[str]()
    for index, layer in enumerate(LAYERS):
        kernel, bias = (
            weight(weights[f"kernel{index}"].transpose(3, 2, 0, 1)),
            weights[f"bias{index}"],
        )
        shape = {
            "strides": [layer.stride] * 2,
            "dilations": [1, layer.spread],
            "pads": layer.padding * 2,
        }
        if layer.knows_rows:
            maps = node("Add", node("Conv", maps, kernel, **shape), weight(bias.transpose(2, 0, 1)))
        else:
            maps = node("Conv", maps, kernel, weight(bias), **shape)
        if layer.doubles:
            rounding = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
            maps = node("Resize", maps, "", "twice", **rounding)
        if layer.plus is not None:
            maps = node("Add", maps, results[layer.plus])
        results.append(maps := maps if layer is LAYERS[-1] else node("Relu", maps))
    nodes[-1].output[0] = "maps"

    rows = STRIP_HEIGHT // CELL_PIXELS
    strip = helper.make_tensor_value_info("strip", TensorProto.FLOAT, [1, 1, STRIP_HEIGHT, "width"])
    result = helper.make_tensor_value_info(
        "maps", TensorProto.FLOAT, [1, CHANNELS, rows, "columns"]
    )
    graph = helper.make_graph(nodes, "symbols", [strip], [result], stored)
    model = helper.make_model(
        graph, opset_imports=[helper.make_opsetid("", _OPSET)], ir_version=_IR_VERSION
    )
    onnx.checker.check_model(model, full_check=True)
    return model
