"""A small neural network that gives quantiles, and its training on the pinball loss."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from epilib.models import Array

BATCH = 512  # examples to a step
DECAY = 0.2  # pulls every weight towards 0


@dataclass(frozen=True, eq=False)
class Network:
    """Layers of rectified linear units. A layer's last row is its constant."""

    layers: list[np.ndarray]

    @classmethod
    def random(cls, sizes: list[int], rng: np.random.Generator) -> "Network":
        layers = [rng.normal(0, n**-0.5, (n + 1, m)).astype(np.float32) for n, m in pairwise(sizes)]
        layers[-1] *= 0.1
        return cls(layers)

    @classmethod
    def read(cls, path: Path) -> "Network":
        blocks = path.read_text(encoding="utf-8").split("# layer\n")[1:]
        return cls([np.loadtxt(block.splitlines()) for block in blocks])

    def write(self, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="\n") as file:
            for layer in self.layers:
                np.savetxt(file, layer.astype(float).round(3) + 0.0, fmt="%g", header="layer")

    def activities(self, inputs: Array) -> list[Array]:
        """The inputs, the values of each hidden layer, and the outputs."""
        found = [inputs]
        for layer in self.layers:
            total = found[-1] @ layer[:-1] + layer[-1]
            found.append(total if layer is self.layers[-1] else np.maximum(total, 0))
        return found

    def gradients(
        self, inputs: Array, outcomes: Array, weights: Array, levels: Array
    ) -> list[Array]:
        """Of the weighted pinball loss. The outputs hold every level of each outcome in turn."""
        *before, outputs = self.activities(inputs)
        above = outputs > outcomes.repeat(len(levels), axis=1)
        slope = (above - np.tile(levels, outcomes.shape[1])) * weights.repeat(len(levels), axis=1)
        found = []
        for layer, values in zip(self.layers[::-1], before[::-1], strict=True):
            found.append(np.vstack([values.T @ slope, slope.sum(axis=0)]))
            if values is not inputs:
                slope = slope @ layer[:-1].T * (values > 0)
        return found[::-1]

    def trained(
        self,
        examples: tuple[Array, Array, Array],
        levels: Array,
        order: np.ndarray,
        rate: float,
    ) -> "Network":
        """By Adam with a falling rate, on the rows of (inputs, outcomes, weights) in `order`."""
        new = Network([layer.astype(np.float32) for layer in self.layers])
        means, squares = ([np.zeros_like(layer) for layer in new.layers] for _ in range(2))
        batches = np.array_split(order, len(order) // BATCH)
        for step, rows in enumerate(batches):
            size = rate * min((step + 1) / 200, 1 - step / len(batches))
            inputs, outcomes, weights = (part[rows] for part in examples)
            gradients = new.gradients(inputs, outcomes, weights, levels.astype(np.float32))
            for layer, gradient, mean, square in zip(
                new.layers, gradients, means, squares, strict=True
            ):
                # The tiny terms keep idle units clear of numbers that a CPU is slow with.
                mean += 0.1 * (gradient + 1e-12 - mean)
                square += 0.01 * (gradient**2 + 1e-12 - square)
                layer -= size * (mean / np.sqrt(square) + DECAY * layer)
        return new
