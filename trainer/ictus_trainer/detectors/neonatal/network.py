"""A perceptron with one hidden layer, kept as plain tables."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ictus_trainer.base.schema import Floats, Part, Reals, float_table, require, rounded

ROWS_OF_A_CLASS = 2000
WEIGHT_DECAY = 0.01
"""For each row, so that it means the same on any amount of data."""
_GRADIENT, _MOST_STEPS = 1e-3, 5000
_CERTAIN, _LEAST_SIGMA = 10.0, 1e-3


class Network(Part):
    """response = logistic(tanh(inputs @ hidden_weights + hidden_biases) @ output_weights + bias)"""

    hidden_weights: Annotated[Floats, float_table(2)]
    hidden_biases: Reals
    output_weights: Reals
    bias: float = Field(strict=True)

    @classmethod
    def fit(cls, seizure: Floats, background: Floats, nodes: int, seed: int) -> Self:
        """Both classes weigh the same. Shown only one, it gives that answer to everything."""
        from sklearn.neural_network import MLPClassifier

        if not len(seizure) or not len(background):
            return cls(
                hidden_weights=np.zeros((seizure.shape[1], nodes)),
                hidden_biases=np.zeros(nodes),
                output_weights=np.zeros(nodes),
                bias=_CERTAIN if len(seizure) else -_CERTAIN,
            )
        rng = np.random.default_rng(seed)
        size = min(max(len(seizure), len(background)), ROWS_OF_A_CLASS)
        inputs = np.vstack(
            [each[np.resize(rng.permutation(len(each)), size)] for each in (seizure, background)]
        )
        mean, sigma = inputs.mean(axis=0), inputs.std(axis=0) + _LEAST_SIGMA
        fitted = MLPClassifier(
            (nodes,),
            "tanh",
            solver="lbfgs",
            alpha=WEIGHT_DECAY * len(inputs),
            tol=_GRADIENT,
            max_iter=_MOST_STEPS,
            random_state=seed,
        ).fit((inputs - mean) / sigma, np.arange(2 * size) < size)
        (hidden, output), (biases, bias) = fitted.coefs_, fitted.intercepts_
        return cls(
            hidden_weights=rounded(hidden / sigma[:, None]),
            hidden_biases=rounded(biases - mean / sigma @ hidden),
            output_weights=rounded(output[:, 0]),
            bias=float(rounded(bias)[0]),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        nodes = self.hidden_weights.shape[1]
        fits = len(self.hidden_biases) == len(self.output_weights) == nodes
        require(fits, f"expected a bias and an output weight for each of {nodes} nodes")
        return self

    def responses(self, inputs: Floats) -> Floats:
        """From 0 to 1."""
        hidden = np.tanh(inputs @ self.hidden_weights + self.hidden_biases)
        responses: Floats = (1 + np.tanh((hidden @ self.output_weights + self.bias) / 2)) / 2
        return responses
