"""The shape of a nonlinear link: one curve of the source, with a weight for each lag."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from pwgc_core.inference.pairwise.nonlinear import NonlinearTest, huber_weights
from pwgc_core.inference.pairwise.splines import WIDTH, extend
from pwgc_core.inference.refit import Model


@dataclass(frozen=True, eq=False)
class Curve:
    """A fit of ``target(t) = own past + other regulators + sum over k of weights[k] * shape(source(t - k - 1))``.

    Attributes:
        shape: At every time point of the source, series after series. Of unit variance, and rising if monotone.
        weights: For each lag, in the target's standard deviations.
        delay: The lag with the largest weight. The rest is for that lag, with one value for each sample:
        levels: The source, standardised.
        fitted, margins: Its effect on the target, and half the 95% interval of that.
        observed: The target, less everything else in the fit.
        monotone: False if the curve clearly both rises and falls.
    """

    shape: np.ndarray
    weights: np.ndarray
    delay: int
    levels: np.ndarray
    fitted: np.ndarray
    margins: np.ndarray
    observed: np.ndarray
    monotone: bool

    @property
    def sign(self) -> int:
        return 0 if not self.monotone else -1 if self.weights.sum() < 0 else 1


def edge_curve(tester: NonlinearTest, model: Model, source: int, target: int, order: int) -> Curve:
    """The curve of `order` lags of `source`. If the pair is an edge of `model`, it is given the other edges."""
    into = np.flatnonzero(model.targets == target)
    others = into[model.sources[into] != source]
    held = _held_fixed(tester, model, target, others if len(others) < len(into) else [])
    now, splines = tester.level(target), tester.splines(source)[:, :order]
    weight = np.ones(len(now))
    for _ in range(3):  # outliers are weighed down, and then the fit is repeated
        basis = np.linalg.qr(held * weight[:, None])[0]
        columns = np.c_[now, splines.reshape(len(now), -1)] * weight[:, None]
        columns -= basis @ (basis.T @ columns)
        rest, lags = columns[:, 0], columns[:, 1:].reshape(splines.shape)
        form, weights = _one_shape(lags, rest)
        error = (rest - lags @ form @ weights) / weight
        if (better := np.sqrt(huber_weights(error))).min() > 0.85:
            break
        weight = better

    dof, clearest = max(len(now) - held.shape[1] - order - WIDTH + 1, 1), int(np.abs(weights).argmax())
    squares = max(float(np.sum((error * weight) ** 2)), 1e-13)
    straight = np.sum((rest - lags[..., 0] @ np.linalg.lstsq(lags[..., 0], rest)[0]) ** 2)
    bent = fdtrc(WIDTH - 1, dof, max(straight / squares - 1, 0) * dof / (WIDTH - 1)) < 0.01
    at = splines[:, clearest] * weights[clearest]
    levels = tester.level(source, clearest + 1)
    fitted, inverse = at @ form, np.linalg.pinv(lags.mT @ weights)
    margins = 1.96 * np.sqrt(squares / dof * np.abs(np.sum(at @ (inverse @ inverse.T) * at, axis=1)))
    monotone = not (bent and _turns(levels, fitted, fitted + error, weight**2, squares / dof))

    values, shape = tester.values[source], tester.bases[source] @ form
    # Ranks, because a few far values could outweigh the rest.
    flip = -1 if shape @ values.argsort().argsort() < 0 else 1
    return Curve(flip * shape, flip * weights, clearest + 1, levels, fitted, margins, fitted + error, monotone)


def curve_residuals(tester: NonlinearTest, model: Model) -> np.ndarray:
    """[sample, variable]: what each variable's own past and the splines of its regulators leave."""
    errors = []
    for target in range(len(model.own)):
        basis, now = _held_fixed(tester, model, target, np.flatnonzero(model.targets == target)), tester.level(target)
        errors.append(now - basis @ (basis.T @ now))
    return np.stack(errors, axis=1)


def _held_fixed(tester: NonlinearTest, model: Model, target: int, edges: Iterable[int]) -> np.ndarray:
    """An orthonormal basis of the target's own past and of these edges: as splines while they leave a third of the
    samples free, and then as lines."""
    basis, room = tester.own_past(target), 2 * tester.samples / 3
    for edge in edges:
        splines = tester.splines(model.sources[edge])[:, : model.orders[edge]]
        for columns in (splines.reshape(len(basis), -1), splines[..., 0]):
            if basis.shape[1] + columns.shape[1] <= room:
                basis = np.c_[basis, extend(basis, columns)]
                break
    return basis


def _one_shape(lags: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Unit spline coefficients and lag weights for [sample, lag, column], by alternating least squares."""
    fits = [lag @ np.linalg.lstsq(lag, rest)[0] for lag in lags.swapaxes(0, 1)]
    weights = np.eye(len(fits))[np.argmax([fit @ fit for fit in fits])]
    for _ in range(1 if len(fits) == 1 else 6):
        form = np.linalg.lstsq(lags.mT @ weights, rest)[0]
        form /= max(np.linalg.norm(form), 1e-300)
        weights = np.linalg.lstsq(lags @ form, rest)[0]
    return form, weights


def _turns(levels: np.ndarray, fitted: np.ndarray, observed: np.ndarray, weight: np.ndarray, variance: float) -> bool:
    """Whether a bent curve both rises and falls. A spline overshoots at a step, so a small turn counts only if the
    points themselves fit no monotone curve as well."""
    from scipy.optimize import isotonic_regression

    order = np.argsort(levels, kind="stable")
    fitted, observed, weight = fitted[order], observed[order], weight[order]
    _, starts, ties = np.unique(levels[order], return_index=True, return_counts=True)
    mass = np.add.reduceat(weight, starts)

    def best_monotone(values: np.ndarray) -> tuple[float, int]:
        """Its sum of squared errors, and its number of levels."""
        means = np.add.reduceat(values * weight, starts) / mass
        fits = (isotonic_regression(means, weights=mass, increasing=rising) for rising in (True, False))
        return min((float(weight @ (values - np.repeat(fit.x, ties)) ** 2), len(fit.blocks) - 1) for fit in fits)

    spread = max(float(weight @ (fitted - np.average(fitted, weights=weight)) ** 2), 1e-300)
    against, (misfit, steps) = best_monotone(fitted)[0] / spread, best_monotone(observed)
    # Each parameter of either fit takes up about one unit of noise, which is put back.
    lead = (misfit - weight @ (observed - fitted) ** 2) / variance + steps - WIDTH
    return bool(against > 0.15 or (against > 0.005 and lead > 4))
