"""Picks the few columns from which a least-squares fit does best."""

import numpy as np

from ictus_trainer.base.schema import Floats, Ints


def choose_columns(columns: Floats, target: Floats, wanted: int) -> Ints:
    """Orthogonal least squares: each step takes the column that most improves a refit of all."""
    basis = np.zeros((wanted, len(columns)))
    shares = np.zeros((wanted, columns.shape[1]))
    unexplained = (columns**2).sum(axis=0)
    floor = 1e-7 * unexplained.max()
    agreement = target @ columns
    chosen: list[int] = []
    for step in range(wanted):
        gains = np.where(
            unexplained > floor, agreement**2 / np.maximum(unexplained, floor + 1e-300), 0
        )
        best = int(np.argmax(gains))
        if gains[best] == 0:
            break
        direction = columns[:, best] - shares[:step, best] @ basis[:step]
        basis[step] = direction / np.linalg.norm(direction)
        shares[step] = basis[step] @ columns
        agreement = agreement - shares[step] * (basis[step] @ target)
        unexplained = unexplained - shares[step] ** 2
        unexplained[best] = 0
        chosen.append(best)
    return np.array(sorted(chosen) or [0])
