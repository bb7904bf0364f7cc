"""Pairwise Granger causality of a known system, with no sampling."""

from contextlib import suppress
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.text import listing
from pwgc_core.theory.structure import causal_graph, companion, stability

# Below this, a value cannot be told from rounding, and is 0.
TOLERANCE = 1e-11
# Each doubling looks twice as far into the past.
_MOST_DOUBLINGS = 60


def exact_pairwise(coefficients: Any, noise: Any) -> np.ndarray:
    """How much each variable's past helps to predict each other one, given endless data from a known system.

    Args:
        coefficients: ``[lag, source, target]`` of a stable vector autoregression; index 0 is lag 1.
        noise: The variance of each variable's noise (or one for all), or the noise's covariance matrix.

    Returns:
        ``[source, target]``: ln(xi_target / xi_pair), the target's one-step error variance given its own past
        over that given the source's past too. It is 0 on the diagonal, and wherever it would be below 1e-11.

    Raises:
        InputError: If the system is malformed or unstable.

    >>> exact_pairwise([[[0, 1], [0, 0]]], [1, 1]).round(3).tolist()
    [[0.0, 0.693], [0.0, 0.0]]
    """
    coefficients = _checked_coefficients(coefficients)
    n = coefficients.shape[1]
    scale, correlation = _checked_noise(noise, n)
    if not (found := stability(coefficients)).stable:
        where = "its own past" if len(found.nodes) == 1 else "one another"
        raise InputError(
            f"The system is unstable (spectral radius {found.radius:.4g}; it must be below 1), so its variances grow "
            f"without limit. Weaken the feedback of variable{'s' * (len(found.nodes) > 1)} "
            f"{listing([str(node) for node in found.nodes])} (counted from 0) on {where}.",
            code="unstable_system",
        )
    graph = causal_graph(coefficients)
    upstream = [nx.ancestors(graph, node) | {node} for node in range(n)]
    # The answer has no units, and the solver is most accurate when all noises are alike.
    coefficients = coefficients * scale[:, None] / scale

    def errors(*seen: int) -> np.ndarray:
        # Nothing but their ancestors reaches the variables seen, so the rest need no place in the state.
        nodes = [*seen, *sorted(set().union(*(upstream[node] for node in seen)) - set(seen))]
        return _error_variances(coefficients[:, nodes][:, :, nodes], correlation[np.ix_(nodes, nodes)], len(seen))

    alone = np.concatenate([errors(node) for node in range(n)])
    values = np.zeros((n, n))
    for a, b in combinations(range(n), 2):
        if correlation[np.ix_(list(upstream[a]), list(upstream[b]))].any():  # or else they are independent
            values[b, a], values[a, b] = np.log(alone[[a, b]] / errors(a, b))
    return np.where(values < TOLERANCE, 0.0, values)


def _error_variances(coefficients: np.ndarray, noise: np.ndarray, seen: int) -> np.ndarray:
    """The one-step error variances of the first `seen` variables, given the whole past of those alone."""
    n, step = len(noise), companion(coefficients)
    output, own = step[:seen].copy(), noise[:seen, :seen]
    # What is seen reveals part of the noise that drives the state. Taking it out leaves a standard Riccati equation.
    revealed = np.linalg.solve(own, noise[:seen]).T
    step[:n] -= revealed @ output
    hidden = np.zeros_like(step)
    hidden[:n, :n] = noise - revealed @ noise[:seen]
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        uncertainty = _solve_riccati(step.T, output.T @ np.linalg.solve(own, output), hidden)
        variances = np.diag(output @ uncertainty @ output.T + own)
        if np.isfinite(variances).all() and variances.min() > 0:
            return variances
    raise InputError(
        "The system amplifies its noise too much for its relations to be computed in floating point. "
        "Use smaller coefficients, or move it further from instability.",
        code="unstable_system",
    )


def _solve_riccati(a: np.ndarray, g: np.ndarray, h: np.ndarray) -> np.ndarray:
    """X = A' X (I + G X)⁻¹ A + H, by doubling.

    On 8 genes with 5 lags, SciPy's solver takes four times as long, and differs by 3e-11, which is above `TOLERANCE`.
    """
    for _ in range(_MOST_DOUBLINGS):
        wa, wg = np.hsplit(np.linalg.solve(np.eye(len(a)) + g @ h, np.hstack([a, g])), 2)
        a, g, h = a @ wa, g + a @ wg @ a.T, h + a.T @ h @ wa
        if np.abs(a).max() < 1e-12:
            return h
    raise np.linalg.LinAlgError("no convergence")


def _numbers(given: Any, name: str) -> np.ndarray:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        array = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers, with rows of equal length.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds a missing or infinite value. Give a number in every place.")
    return array


def _checked_coefficients(given: Any) -> np.ndarray:
    array = _numbers(given, "coefficients")
    if array.ndim != 3 or array.shape[1] != array.shape[2] or array.size == 0:
        hint = " For a single lag, pass [matrix]." if array.ndim == 2 else ""
        raise InputError(
            f"coefficients has shape {array.shape}, but needs (lags, n, n), indexed [lag, source, target].{hint}"
        )
    return array


def _checked_noise(given: Any, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The noise's standard deviations and its correlation matrix."""
    noise = _numbers(given, "noise")
    if noise.shape not in ((), (n,), (n, n)):
        raise InputError(
            f"noise has shape {noise.shape}, but the system has {n} variables. "
            f"Give {n} variances, or a {n} × {n} covariance matrix."
        )
    covariance = noise if noise.ndim == 2 else np.eye(n) * noise
    if (least := np.diag(covariance).min()) <= 0:
        raise InputError(f"noise has a variance of {least:g}. Give every variable a variance above 0.")
    scale = np.sqrt(np.diag(covariance))
    correlation = covariance / scale[:, None] / scale
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-8):
        raise InputError("noise is not symmetric. Give a covariance matrix, or one variance for each variable.")
    if np.linalg.eigvalsh(correlation)[0] < 1e-10:
        raise InputError(
            "noise is not positive definite: no variable's noise may follow from the others'. Lower the covariances."
        )
    return scale, (correlation + correlation.T) / 2
