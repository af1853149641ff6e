"""Finite elements for a prism or a body of revolution: its section is meshed, and a Fourier series does the rest.

This is the semi-analytical method of Zienkiewicz and Taylor, The Finite Element Method. In the section, x and y are
the coordinates; s runs along the prism or around the axis. For the order n, the displacements are

    u_x = U cos ns,    u_y = W cos ns,    u_s = V sin ns

In a prism, s is a length and n a wave number. In a body of revolution, x is the radius r and s the angle.
The strains are

    ε_x = ∂U/∂x      ε_y = ∂W/∂y      ε_s = (n V + U) / r
    γ_xy = ∂U/∂y + ∂W/∂x      γ_xs = ∂V/∂x − (n U + V) / r      γ_ys = ∂V/∂y − n W / r

where a prism has r = 1 and lacks the terms U / r and V / r. So the stiffness is K₀ + n K₁ + n² K₂. The modulus of
elasticity is 1. A vector of displacements or forces lists U for all nodes, then W, then V.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, ElementTriP2

from gearcad.geometry.arrays import Array, Mask
from gearcad.loading.triangulation import SectionMesh

_MOST_POISSON_RATIO = 0.495  # At 0.5, λ is infinite.
_DEPENDENT = 1e-11  # A direction of the reduced basis with less than this share of the energy is dropped.


@dataclass(frozen=True, eq=False)
class Stiffness:
    terms: tuple[sparse.csr_array, sparse.csr_array, sparse.csr_array]  # K₀, K₁ and K₂

    def responses(self, held: Mask, loads: Array, outputs: Array, orders: Array, solved: Array) -> Array:
        """The displacements or strains (order, load, output) under each of the `loads` (3 × nodes, load).

        Each of the `outputs` (3 × nodes, output) is a weighted sum of the displacements of the nodes.

        `held` (nodes,) marks the nodes that cannot move. Only the few orders `solved` are solved in full. Their
        displacements span a small space, in which Ritz's method gives all `orders`.
        """
        free = np.flatnonzero(~np.tile(held, 3))
        terms, loads, outputs = [each[free][:, free] for each in self.terms], loads[free], outputs[free]
        basis = np.hstack([solver(_at_order(terms, order))(loads) for order in solved])
        reduced = [basis.T @ (each @ basis) for each in terms]
        change = independent_shapes(_at_order(reduced, float(np.median(solved))))
        reduced = [change.T @ each @ change for each in reduced]
        loads, outputs = change.T @ (basis.T @ loads), change.T @ (basis.T @ outputs)
        return np.array([np.linalg.solve(_at_order(reduced, order), loads).T @ outputs for order in orders])

    def displaced(self, given: Mask, displacements: Array) -> Array:
        """All displacements (3 nodes,) of the order 0, where those marked in `given` are prescribed."""
        free, matrix = np.flatnonzero(~given), self.terms[0]
        found = np.where(given, displacements, 0.0)
        found[free] = splu(matrix[free][:, free].tocsc()).solve(-(matrix @ found)[free])
        return found


def _at_order(terms: list[sparse.csr_array] | list[Array], order: float) -> sparse.csr_array | Array:
    return terms[0] + order * terms[1] + order**2 * terms[2]


def solver(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    """Solves the equations of a symmetric, positive definite matrix."""
    options = {"SymmetricMode": True}
    return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve


def independent_shapes(energy: Array) -> Array:
    """Of n shapes with the matrix `energy` (n, n), many are nearly alike. Their mixtures (n, k) are orthonormal."""
    scale = 1 / np.sqrt(np.maximum(energy.diagonal(), 1e-300))
    values, vectors = np.linalg.eigh(energy * scale * scale[:, None])
    independent = values > _DEPENDENT * values[-1]
    return scale[:, None] * vectors[:, independent] / np.sqrt(values[independent])


class Strains:
    """The matrices B that take displacements to strains at the points of integration, and Hooke's law D there.

    Their rows are ε_x, ε_y, ε_s, γ_xy, γ_xs and γ_ys; their columns are U, W and V.
    """

    def __init__(self, section: SectionMesh, poisson_ratio: float, revolved: bool) -> None:
        basis = Basis(section.mesh, ElementTriP2(), intorder=4)
        shapes = [each[0] for each in basis.basis]
        rows = np.tile(np.arange(basis.dx.size), len(shapes))
        columns = np.repeat(basis.element_dofs.ravel(), basis.dx.shape[1])

        def at_points(values: list[Array]) -> sparse.csr_array:
            """The matrix that takes values at the nodes to the points of integration."""
            return sparse.csr_array((np.ravel(values), (rows, columns)), shape=(basis.dx.size, basis.N))

        radius = np.asarray(basis.global_coordinates())[0] if revolved else 1.0
        d_x, d_y = (at_points([shape.grad[axis] for shape in shapes]) for axis in (0, 1))
        self._over_r = at_points([np.asarray(shape) / radius for shape in shapes])
        none = sparse.csr_array(d_x.shape)
        hoop = self._over_r if revolved else none
        in_section = [[d_x, none, none], [none, d_y, none], [hoop, none, none]]
        in_section += [[d_y, d_x, none], [none, none, d_x - hoop], [none, none, d_y]]
        self.in_section = sparse.block_array(in_section, format="csr")
        weights = sparse.diags_array((basis.dx * radius).ravel())
        self.law = sparse.kron(_hookes_law(poisson_ratio), weights, format="csr")

    def along(self, factors: list[list[float]]) -> sparse.csr_array:
        """The B of the change along s, from the factors (6, 3) by which each displacement enters each strain."""
        return sparse.kron(sparse.csr_array(np.array(factors)), self._over_r, format="csr")

    def stiffness(self) -> Stiffness:
        """K = ∫ Bᵀ D B r dA."""
        constant, law = self.in_section, self.law
        linear = self.along([[0, 0, 0], [0, 0, 0], [0, 0, 1], [0, 0, 0], [-1, 0, 0], [0, -1, 0]])
        mixed = constant.T @ (law @ linear)
        terms = constant.T @ (law @ constant), mixed + mixed.T, linear.T @ (law @ linear)
        return Stiffness((terms[0].tocsr(), terms[1].tocsr(), terms[2].tocsr()))


def _hookes_law(poisson_ratio: float) -> sparse.csr_array:
    """The matrix D (6, 6), from Lamé's constants λ and μ."""
    poisson_ratio = min(poisson_ratio, _MOST_POISSON_RATIO)
    shear = 1 / (2 * (1 + poisson_ratio))
    law = np.diag([2 * shear] * 3 + [shear] * 3)
    law[:3, :3] += 2 * shear * poisson_ratio / (1 - 2 * poisson_ratio)
    return sparse.csr_array(law)
