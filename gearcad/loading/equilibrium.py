"""Solve the contact conditions for the forces f and the turns θ of the shafts:

    g + C f − L θ ≥ 0,    f ≥ 0,    one of the two is zero in each row,    Lᵀ f = T

This is a linear complementarity problem. It is solved by block principal pivoting (Júdice and Pires): guess which
rows bear, solve for them, and exchange all that turn out wrong. If that stalls, the same problem is solved as one of
non-negative least squares, which is slower but sure.
"""

import numpy as np

from gearcad.geometry.arrays import Array, Mask

_WEAK_SPRING = 1e-6  # A spring holds each shaft, so that none is ever free. It takes at most this share of the torque.
_ROUNDING = 1e-9
_MOST_EXCHANGES = 40
_UNBALANCE = 1e-3  # of the torque: more than this means that no teeth hold the shaft


class NoEquilibrium(ArithmeticError):
    """No forces were found that hold the torque."""


def equilibrium(
    compliance: Array, gaps: Array, levers: Array, torques: Array, bearing: Mask | None = None
) -> tuple[Array, Array]:
    """The forces (n,) and the turns (k,). `compliance` is (n, n), or (n,) for separate springs; `levers` is (n, k).

    `bearing` (n,) is a guess of the rows that bear.
    """
    if not len(gaps) or not (levers[:, 0] > 0).any():
        raise NoEquilibrium
    diagonal = compliance if compliance.ndim == 1 else compliance.diagonal()
    arms = np.maximum(abs(levers).max(axis=0), _ROUNDING)
    force = torques[0] / arms[0]
    springs = _WEAK_SPRING * force * arms**2 / (abs(gaps).max() + force * diagonal.max())
    if bearing is None:
        bearing = levers[:, 0] > 0 if levers.shape[1] == 1 else np.ones(len(gaps), dtype=bool)
    for _ in range(_MOST_EXCHANGES):
        forces, turns = _with_bearing(compliance, gaps, levers, torques, springs, np.flatnonzero(bearing))
        give = compliance * forces if compliance.ndim == 1 else compliance @ forces
        left = gaps + give - levers @ turns
        wrong = np.where(bearing, forces < 0, left < -_ROUNDING * abs(give).max())
        if not wrong.any():
            break
        bearing = bearing ^ wrong
    else:
        forces = _least_squares(
            compliance if compliance.ndim > 1 else np.diag(compliance), gaps, levers, torques, springs
        )
        forces, turns = _with_bearing(compliance, gaps, levers, torques, springs, np.flatnonzero(forces))
    forces = np.maximum(forces, 0)
    if not abs(levers.T @ forces - torques).max() < _UNBALANCE * abs(torques).max():
        raise NoEquilibrium
    return forces, turns


def _with_bearing(
    compliance: Array, gaps: Array, levers: Array, torques: Array, springs: Array, rows: Array
) -> tuple[Array, Array]:
    """The forces and the turns if just these rows bear."""
    sides = np.c_[gaps[rows], levers[rows]]
    if compliance.ndim == 1:
        solved = sides / compliance[rows, None]
    else:
        solved = np.linalg.solve(compliance[np.ix_(rows, rows)], sides)
    moments = levers[rows].T @ solved
    turns = np.linalg.solve(moments[:, 1:] + np.diag(springs), torques + moments[:, 0])
    forces = np.zeros(len(gaps))
    forces[rows] = solved[:, 1:] @ turns - solved[:, 0]
    return forces, turns


def _least_squares(compliance: Array, gaps: Array, levers: Array, torques: Array, springs: Array) -> Array:
    """The forces f ≥ 0 that minimize ½ fᵀ C f + gᵀ f + ½ Σ (Lᵀ f − T)² / springs."""
    from scipy.optimize import nnls

    try:
        factor = np.linalg.cholesky(compliance)
        matrix = np.vstack([factor.T, levers.T / np.sqrt(springs)[:, None]])
        wanted = np.r_[-np.linalg.solve(factor, gaps), torques / np.sqrt(springs)]
        return nnls(matrix, wanted, maxiter=20 * len(gaps))[0]
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise NoEquilibrium from error
