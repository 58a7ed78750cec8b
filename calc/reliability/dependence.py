"""Correlation by the Nataf model: the variables are transforms of correlated normal ones."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from numpy.typing import ArrayLike
from scipy.special import factorial

from calc.arrays import Array, as_finite, at_index, require, root
from calc.errors import InputError, unknown_name
from calc.reliability.variable import Variable

Correlations: TypeAlias = Mapping[tuple[str, str], ArrayLike] | Iterable[Any]
Pairs: TypeAlias = dict[tuple[str, str], Array]


def read_correlations(given: Correlations | None, names: list[str]) -> Pairs:
    """Coefficients by pair of names, from such a mapping, from triples, or from a matrix."""
    pairs: Pairs = {}
    for first, second, value in _triples(given, names):
        for name in (first, second):
            if name not in names:
                raise InputError(
                    "correlated with an " + unknown_name("random variable", name, names)
                )
        label = f"the correlation of {first} and {second}"
        if first == second:
            raise InputError(f"{label}: name two different variables")
        if (first, second) in pairs or (second, first) in pairs:
            raise InputError(f"{label} is given twice")
        rho = pairs[first, second] = as_finite(value, label)
        require(abs(rho) < 1, f"{label} must lie strictly between -1 and 1", rho)
    return pairs


def _triples(given: Correlations | None, names: list[str]) -> list[Any]:
    usage = f"correlations must be (name, name, coefficient) triples, or a matrix over {names}"
    try:
        if isinstance(given, Mapping):
            return [(first, second, value) for (first, second), value in given.items()]
        entries: list[Any] = [] if given is None else list(given)
        if all(isinstance(entry[0], str) for entry in entries):
            return [(first, str(second), value) for first, second, value in entries]
        matrix = np.array(entries, dtype=float)
    except (TypeError, ValueError, IndexError):
        raise InputError(usage) from None
    require(matrix.shape == (len(names), len(names)), usage)
    require(np.isclose(matrix, matrix.T), "the correlation matrix must be symmetric", matrix)
    require(np.isclose(np.diag(matrix), 1), "a correlation matrix has 1 on its diagonal")
    return [(names[i], names[j], matrix[i, j]) for i, j in np.argwhere(np.triu(matrix, 1))]


def correlation_matrix(pairs: Pairs, names: list[str], what: str = "correlation matrix") -> Array:
    """The matrix of the pairs, with any batch axes first. It must be positive definite."""
    shape = np.broadcast_shapes(*(rho.shape for rho in pairs.values()))
    matrix = np.tile(np.eye(len(names)), (*shape, 1, 1))
    for (first, second), rho in pairs.items():
        i, j = names.index(first), names.index(second)
        matrix[..., i, j] = matrix[..., j, i] = rho
    values, vectors = np.linalg.eigh(matrix.reshape(-1, len(names), len(names)))
    worst = int(np.argmin(values[:, 0]))
    if values[worst, 0] <= 1e-10:
        weights = abs(vectors[worst, :, 0])
        involved = ", ".join(np.array(names)[weights > 0.05 * weights.max()])
        raise InputError(
            f"the {what} is not positive definite{at_index(worst, shape)}: "
            f"the correlations among {involved} cannot all hold at once"
        )
    return matrix


def mixing_matrix(variables: Mapping[str, Variable], pairs: Pairs) -> Array:
    """The matrix that turns independent standard normals into those behind the variables.

    It is the symmetric square root of their correlation matrix. Unlike a Cholesky factor, that
    does not depend on the order of the variables.
    """
    correlation_matrix(pairs, list(variables))
    normal = {pair: _normal_correlation(variables, pair, rho) for pair, rho in pairs.items()}
    matrix = correlation_matrix(normal, list(variables), "Nataf model's correlation matrix")
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(values)[..., None, :]) @ vectors.mT


def _normal_correlation(
    variables: Mapping[str, Variable], pair: tuple[str, str], rho: Array
) -> Array:
    """The correlation r of two normals that gives their transforms the correlation rho.

    By Mehler's formula rho = Σ aₖ bₖ rᵏ, with a and b the transforms' Hermite coefficients.
    """
    first, second = (_hermite_coefficients(variables[name], name) for name in pair)
    series = np.moveaxis(first * second, -1, 0)

    def excess(r: Array, target: Array, *terms: Array) -> Array:
        return r * polynomial.polyval(r, np.array(terms), tensor=False) - target

    solved = root(excess, -1.0, 1.0, rho, *series)
    if np.isnan(solved).any():
        row = int(np.argmax(np.isnan(solved)))
        lowest, highest = (
            np.broadcast_to(r * polynomial.polyval(r, series), solved.shape).flat[row]
            for r in (-1.0, 1.0)
        )
        raise InputError(
            f"the distributions of {pair[0]} and {pair[1]} allow only a correlation "
            f"between {lowest:.3f} and {highest:.3f}{at_index(row, solved.shape)}"
        )
    return solved


def _hermite_coefficients(variable: Variable, name: str) -> Array:
    """Coefficients, on the last axis, of the standardised transform. Their squares sum to 1."""
    nodes, projection = _quadrature()
    x = variable.from_standard(nodes.reshape(-1, *[1] * np.broadcast(*variable.parameters).ndim))
    # Some SciPy distributions lose their far tails, where the weights are negligible.
    reduced = np.nan_to_num((x - variable.mean) / variable.std, posinf=0, neginf=0)
    coefficients = np.moveaxis(reduced, 0, -1) @ projection
    captured = (coefficients**2).sum(axis=-1)
    require(abs(captured - 1) < 5e-3, f"{name} has too heavy a tail to be given a correlation")
    return coefficients


@cache
def _quadrature(points: int = 96, terms: int = 48) -> tuple[Array, Array]:
    """Gauss-Hermite nodes, and the matrix that projects values there on orthonormal polynomials."""
    nodes, weights = hermite_e.hermegauss(points)
    basis = hermite_e.hermevander(nodes, terms) / np.sqrt(factorial(np.arange(terms + 1)))
    return nodes, (weights / weights.sum())[:, None] * basis[:, 1:]
