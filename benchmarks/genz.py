"""Random integrands on [0, 1]^d, with their integrals: Genz's six families, and one more."""

import itertools
import math

import mpmath
import numpy as np


def oscillatory(a, u):
    phase = 2 * math.pi * u[0]
    integral = math.cos(phase + a.sum() / 2) * np.prod(np.sinc(a / (2 * math.pi)))
    return lambda x: np.cos(phase + x @ a), integral


def product_peak(a, u):
    integral = np.prod((np.arctan(a * (1 - u)) + np.arctan(a * u)) / a)
    return lambda x: 1 / np.prod(1 + (a * (x - u)) ** 2, axis=1), integral


def corner_peak(a, _):
    dim = len(a)
    with mpmath.workdps(80):  # the sum over the corners cancels
        corners = itertools.product(*([0, mpmath.mpf(entry)] for entry in a))
        total = sum((-1) ** sum(map(bool, c)) / (1 + mpmath.fsum(c)) for c in corners)
        integral = float(total / math.factorial(dim) / mpmath.fprod(a))
    return lambda x: (1 + x @ a) ** -(dim + 1.0), integral


def gaussian(a, u):
    erf = np.vectorize(math.erf)
    integral = np.prod(math.sqrt(math.pi) / (2 * a) * (erf(a * (1 - u)) + erf(a * u)))
    return lambda x: np.exp(-((x - u) ** 2) @ a**2), integral


def continuous(a, u):
    integral = np.prod(-(np.expm1(-a * u) + np.expm1(-a * (1 - u))) / a)
    return lambda x: np.exp(-np.abs(x - u) @ a), integral


def discontinuous(a, u):
    ends = np.concatenate([u[:2], np.ones(len(a))])[: len(a)]
    integral = np.prod(np.expm1(a * ends) / a)
    return lambda x: np.exp(x @ a) * (x[:, :2] < u[:2]).all(axis=1), integral


def finite_smoothness(a, u):
    """Not one of Genz's: its third derivative on each axis is singular."""
    integral = np.prod(1 + a * (u**3.5 + (1 - u) ** 3.5) / 3.5)
    return lambda x: np.prod(1 + a * np.abs(x - u) ** 2.5, axis=1), integral


# Each with the sum of its a_i, which sets the difficulty. Genz's have the customary values.
FAMILIES = {
    oscillatory: 9.0,
    product_peak: 7.25,
    corner_peak: 1.85,
    gaussian: 7.03,
    finite_smoothness: 20.0,
    continuous: 20.4,
    discontinuous: 4.3,
}


def member(family, dim, rng):
    a, u = rng.random((2, dim))
    return family(a * FAMILIES[family] / a.sum(), u)
