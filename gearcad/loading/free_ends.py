"""How the free end faces of a tooth change the stress in its root.

A Fourier series mirrors the tooth in its end faces, which keeps them plane and square to the tooth. Real ones are
free, and on a helical gear they are oblique. The stress then falls at the obtuse corner of the root, and rises at the
acute corner and a little way in. The factor for this comes from a short prism with such ends, under an even line load.

With ζ for the length along the prism from its end face, s = ζ + a · (x, y), where |a| = tan β. The displacements are
u = Σ φ_i(x, y) P_j(ζ), with a few shapes φ of the section and the Legendre polynomials P. The strains are B₀ u + B₁ u',
and Ritz's method gives the amplitudes.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from gearcad.geometry.arrays import Array, Indices, Mask, PlanePoints
from gearcad.loading.elements import Strains, independent_shapes, solver

_DEGREE = 12
_DECAYS = np.array([3.0, 20.0])  # over the prism's length: the rates at which the shapes would fade along it
PLACES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2  # shares of that length, at which the factors are given


class ShortPrism:
    def __init__(self, strains: Strains, held: Mask, length: float, skew: complex, poisson_ratio: float) -> None:
        """`held` (nodes,) marks the nodes that cannot move, and `skew` is the vector a."""
        self._length, self._skew, self._poisson_ratio = length, skew, poisson_ratio
        self._free = np.flatnonzero(~np.tile(held, 3))
        self._is_along = self._free >= 2 * len(held)
        a_x, a_y = skew.real, skew.imag
        factors: list[list[float]] = [
            [-a_x, 0, 0],
            [0, -a_y, 0],
            [0, 0, 1],
            [-a_y, -a_x, 0],
            [1, 0, -a_x],
            [0, 1, -a_y],
        ]
        b_0, b_1 = strains.in_section[:, self._free], strains.along(factors)[:, self._free]
        stress_0, stress_1 = strains.law @ b_0, strains.law @ b_1
        self._k_00, self._k_10, self._k_11 = map(
            sparse.csr_array, (b_0.T @ stress_0, b_1.T @ stress_0, b_1.T @ stress_1)
        )
        self._solvers = [solver(self._k_00 + (rate / length) ** 2 * self._k_11) for rate in (0, *_DECAYS)]

    def factors(self, load: Array, nodes: PlanePoints, edges: Indices) -> Array:
        """At the `PLACES`, the greatest stress on some edges (n, 3), over that in an endless prism.

        `load` (3 nodes,) acts on each unit of length.
        """
        plane = self._solvers[0](load[self._free])
        shapes = self._shapes(plane)
        k_00, k_10, k_11 = (shapes.T @ (each @ shapes) for each in (self._k_00, self._k_10, self._k_11))
        x, weights = legendre.leggauss(_DEGREE + 1)
        p, slope = self._polynomials((x + 1) / 2)
        mixed = np.kron(k_10, slope.T * weights @ p)
        matrix = np.kron(k_00, p.T * weights @ p) + mixed + mixed.T + np.kron(k_11, slope.T * weights @ slope)
        amplitudes = np.linalg.solve(matrix, np.kron(shapes.T @ load[self._free], weights @ p))

        # The last column is the endless prism.
        u, u_prime = np.zeros((2, len(load), len(PLACES) + 1))
        for found, along in zip((u, u_prime), self._polynomials(PLACES), strict=True):
            found[self._free, :-1] = shapes @ (amplitudes.reshape(shapes.shape[1], -1) @ along.T)
        u[self._free, -1] = plane
        stress = self._principal_stress(u, u_prime, nodes, edges).max(axis=0)
        return stress[:-1] / stress[-1]

    def _shapes(self, plane: Array) -> Array:
        """The shape in plane strain, and the section's answers to the forces that a free end face lacks."""
        found = [plane[:, None]]
        for solve in self._solvers:
            last = found[0]
            for _ in range(2):
                last = solve(np.hstack([self._k_10 @ last, self._k_10.T @ last, self._k_11 @ last]))
                found.append(last)
        shapes = np.hstack(found)
        shapes = np.hstack([shapes * self._is_along[:, None], shapes * ~self._is_along[:, None]])
        shapes = shapes[:, shapes.any(axis=0)]
        return shapes @ independent_shapes(shapes.T @ (self._k_00 @ shapes))

    def _polynomials(self, shares: Array) -> tuple[Array, Array]:
        """P and dP/dζ, each (n, degree + 1), at shares (n,) of the length."""
        slopes = legendre.legvander(2 * shares - 1, _DEGREE - 1) @ legendre.legder(np.eye(_DEGREE + 1))
        return legendre.legvander(2 * shares - 1, _DEGREE), slopes * 2 / self._length

    def _principal_stress(self, u: Array, u_prime: Array, nodes: PlanePoints, edges: Indices) -> Array:
        """At the middles of edges of the free surface, from Mohr's circle of its strains. t runs along each edge."""
        first, middle, last = edges.T
        chord = (nodes[last] - nodes[first])[:, None]
        (x, y, s), (x_prime, y_prime, s_prime) = np.split(u, 3), np.split(u_prime, 3)
        step = (x[last] - x[first]) + 1j * (y[last] - y[first])
        t_prime = ((x_prime[middle] + 1j * y_prime[middle]) * abs(chord) / chord).real
        a_t = (self._skew * abs(chord) / chord).real
        strain_t, strain_s = (step / chord).real - a_t * t_prime, s_prime[middle]
        shear = (s[last] - s[first]) / abs(chord) - a_t * strain_s + t_prime
        mean, radius = (strain_t + strain_s) / 2, np.hypot(strain_t - strain_s, shear) / 2
        return mean / (1 - self._poisson_ratio) + radius / (1 + self._poisson_ratio)
