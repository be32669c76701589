"""A small neural network that gives quantiles, and its training on the pinball loss."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from epilib.models import Array

BATCH = 512  # examples to a step
DECAY = 0.2  # the weight decay, which pulls every weight towards 0
_WARM_UP = 200  # steps over which the learning rate rises from 0
_MEAN_UPDATE = 0.1  # Adam's 1 − β₁
_SQUARE_UPDATE = 0.01  # Adam's 1 − β₂
_TINY = 1e-12  # keeps idle units clear of subnormal numbers, with which a CPU is slow
_DECIMALS = 3  # of a weight in a file


@dataclass(frozen=True, eq=False)
class Network:
    """A feed-forward network of rectified linear units.

    Parameters
    ----------
    layers
        A matrix for each layer, with a row for each input, a last row of biases, and a column for
        each output. The last layer is linear.

    Examples
    --------
    >>> network = Network.random([3, 5, 2], np.random.default_rng(0))
    >>> network.activities(np.ones((10, 3)))[-1].shape
    (10, 2)
    """

    layers: list[np.ndarray]

    @classmethod
    def random(cls, sizes: list[int], rng: np.random.Generator) -> "Network":
        """Draw an untrained network. `sizes` counts the inputs, hidden units and outputs."""
        layers = [
            rng.normal(0, inputs**-0.5, (inputs + 1, outputs)).astype(np.float32)
            for inputs, outputs in pairwise(sizes)
        ]
        layers[-1] *= 0.1  # so that it starts near "no change"
        return cls(layers)

    @classmethod
    def read(cls, path: Path) -> "Network":
        """Read a file that `write` made."""
        blocks = path.read_text(encoding="utf-8").split("# layer\n")[1:]
        return cls([np.loadtxt(block.splitlines()) for block in blocks])

    def write(self, path: Path) -> None:
        """Write the weights as text, each layer below a line `# layer`."""
        with path.open("w", encoding="utf-8", newline="\n") as file:
            for layer in self.layers:
                rounded = layer.astype(float).round(_DECIMALS) + 0.0  # adding 0 turns −0 into 0
                np.savetxt(file, rounded, fmt="%g", header="layer")

    def activities(self, inputs: Array) -> list[Array]:
        """Run the network.

        Parameters
        ----------
        inputs
            A row for each example.

        Returns
        -------
        list of ndarray
            The inputs, the values of each hidden layer, and the outputs.
        """
        found = [inputs]
        for layer in self.layers:
            total = found[-1] @ layer[:-1] + layer[-1]
            is_output = layer is self.layers[-1]
            found.append(total if is_output else np.maximum(total, 0))
        return found

    def gradients(
        self, inputs: Array, outcomes: Array, weights: Array, levels: Array
    ) -> list[Array]:
        """Differentiate the weighted pinball loss, by backpropagation.

        Parameters
        ----------
        inputs
            A row for each example.
        outcomes, weights
            A row for each example, and a column for each thing that is forecast. `outcomes` may
            instead have a column for each output, so that each level has a target of its own.
        levels
            The levels of the quantiles. The outputs hold every level of each outcome in turn.

        Returns
        -------
        list of ndarray
            The gradient of the summed loss, in the shape of `layers`.
        """
        *layer_inputs, outputs = self.activities(inputs)
        too_high = outputs > outcomes.repeat(outputs.shape[1] // outcomes.shape[1], axis=1)
        level_of_output = np.tile(levels, weights.shape[1])
        derivative = (too_high - level_of_output) * weights.repeat(len(levels), axis=1)
        found = []
        for layer, values in zip(self.layers[::-1], layer_inputs[::-1], strict=True):
            found.append(np.vstack([values.T @ derivative, derivative.sum(axis=0)]))
            if values is not inputs:
                derivative = derivative @ layer[:-1].T * (values > 0)
        return found[::-1]

    def trained(
        self,
        examples: tuple[Array, Array, Array],
        levels: Array,
        order: np.ndarray,
        rate: float,
    ) -> "Network":
        """Train a copy, by Adam with decoupled weight decay and a rate that falls to zero.

        Parameters
        ----------
        examples
            The inputs, outcomes and weights, as `gradients` takes them.
        levels
            The levels of the quantiles.
        order
            The rows of the examples, in the order in which they are shown. Rows may repeat.
        rate
            The highest learning rate.

        Returns
        -------
        Network
            The trained copy.
        """
        new = Network([layer.astype(np.float32) for layer in self.layers])
        levels = levels.astype(np.float32)
        means = [np.zeros_like(layer) for layer in new.layers]
        squares = [np.zeros_like(layer) for layer in new.layers]
        batches = np.array_split(order, len(order) // BATCH)
        for step, rows in enumerate(batches):
            step_size = rate * min((step + 1) / _WARM_UP, 1 - step / len(batches))
            inputs, outcomes, weights = (part[rows] for part in examples)
            gradients = new.gradients(inputs, outcomes, weights, levels)
            for layer, gradient, mean, square in zip(
                new.layers, gradients, means, squares, strict=True
            ):
                mean += _MEAN_UPDATE * (gradient + _TINY - mean)
                square += _SQUARE_UPDATE * (gradient**2 + _TINY - square)
                layer -= step_size * (mean / np.sqrt(square) + DECAY * layer)
        return new
