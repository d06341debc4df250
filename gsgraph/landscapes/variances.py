"""Moderated variances (Smyth 2004).

A variance from two or three replicates is often far too small. The true variances are taken to
follow a scaled inverse chi-square law, which is fitted to the moments of their logarithms. Each
estimate is then pulled towards the common one, and gains that law's degrees of freedom.
"""

from functools import partial
from math import inf

import numpy as np

from gsgraph.core.arrays import Array


def moderate_errors(errors: Array, replicates: Array) -> tuple[Array, Array]:
    """Return moderated standard errors and their degrees of freedom. An error of 0 stays 0.

    References
    ----------
    - Smyth (2004). Linear models and empirical Bayes methods for assessing differential expression
      in microarray experiments. Stat. Appl. Genet. Mol. Biol. 3, article 3.
    """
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
    """Return the common variance and its degrees of freedom, by the method of moments."""
    from scipy.special import digamma, polygamma

    trigamma = partial(polygamma, 1)
    halves, which = np.unique(freedom / 2, return_inverse=True)
    logs = np.log(variances) - (digamma(halves) - np.log(halves))[which]
    excess = logs.var(ddof=1) - trigamma(halves)[which].mean()
    low, high = 1e-3, 1e6
    if excess <= trigamma(high):  # they differ no more than by chance
        return float(np.average(variances, weights=freedom)), inf
    while high > 1.0001 * low:
        middle = (low * high) ** 0.5
        low, high = (middle, high) if trigamma(middle) > excess else (low, middle)
    return float(np.exp(logs.mean() + digamma(low)) / low), 2 * low
