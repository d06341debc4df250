"""Moderated variances (Smyth 2004).

A variance from two or three replicates is often far too small. The true variances are taken to
follow a scaled inverse chi-square law, which is fitted to the moments of their logarithms. Each
estimate is then pulled towards the common one, and gains that law's degrees of freedom.
"""

from math import inf, lgamma

import numpy as np

from gsgraph.core.arrays import Array

_STEP = 1e-3  # of a derivative, as a share of its argument


def moderate_errors(errors: Array, replicates: Array) -> tuple[Array, Array]:
    """The standard errors and their degrees of freedom. An error of 0 stays 0."""
    usable, errors = errors > 0, errors.copy()
    freedom = np.maximum(replicates - 1.0, 1)
    if usable.sum() > 1:
        unit, own = errors[usable].max(), freedom[usable]  # squares of errors could overflow
        variances = np.maximum((errors[usable] / unit) ** 2 * replicates[usable], 1e-300)
        common, prior = _fit_prior(variances, own)
        variances = common + (variances - common) * own / (own + prior)
        errors[usable] = unit * np.sqrt(variances / replicates[usable])
        freedom[usable] = np.minimum(own + prior, own.sum())
    return errors, freedom


def _fit_prior(variances: Array, freedom: Array) -> tuple[float, float]:
    """The common variance, and its degrees of freedom."""
    halves, which = np.unique(freedom / 2, return_inverse=True)
    logs = np.log(variances) - (np.vectorize(_digamma)(halves) - np.log(halves))[which]
    excess = logs.var(ddof=1) - np.vectorize(_trigamma)(halves)[which].mean()
    low, high = 1e-3, 1e6
    if excess <= _trigamma(high):  # they differ no more than by chance
        return float(np.average(variances, weights=freedom)), inf
    while high > 1.0001 * low:
        half = (low * high) ** 0.5
        low, high = (half, high) if _trigamma(half) > excess else (low, half)
    return float(np.exp(logs.mean() + _digamma(low)) / low), 2 * low


def _digamma(x: float) -> float:
    return (lgamma(x + _STEP * x) - lgamma(x - _STEP * x)) / (2 * _STEP * x)


def _trigamma(x: float) -> float:
    return (lgamma(x + _STEP * x) - 2 * lgamma(x) + lgamma(x - _STEP * x)) / (_STEP * x) ** 2
