"""Drawing uncertain inputs, and finding from the draws which of them decide the outcome."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.stats import qmc

_INNER_KNOTS = (1, 2, 4, 8)
_VALUES_PER_TERM = 8  # a curve with more terms than this allows would follow the noise
_DRAWS_PER_TERM = 2  # the fewest for the terms of all the curves together
_ROUNDS = 2  # of choosing each input's curve again, given the others


def sobol_points(count: int, dimensions: int, seed: int) -> np.ndarray:
    """The first `count` points of a scrambled Sobol sequence, strictly between 0 and 1, by point and dimension."""
    sequence = qmc.Sobol(dimensions, seed=np.random.default_rng(seed))
    points = sequence.random_base2(math.ceil(math.log2(count)))[:count]
    return np.asarray(np.clip(points, 1e-9, 1 - 1e-9))


def chance_of_being_best(npv: np.ndarray) -> np.ndarray:
    """For each option, the share of draws in which its NPV is the highest. The first of equal options wins."""
    draws, options = npv.shape
    return np.bincount(npv.argmax(axis=1), minlength=options) / draws


def fewest_draws(inputs: int) -> int:
    """The number of distinct draws that it takes to tell the effects of so many inputs apart."""
    return _DRAWS_PER_TERM * (inputs + 1)


def _most_terms(inputs: np.ndarray) -> list[int]:
    """The most terms that each input's curve may have. Inputs with few distinct values must share those values."""
    counts = [len(np.unique(values)) for values in inputs.T]
    limits = []
    for count in counts:
        sharing = sum(other <= count for other in counts)
        limits.append(count // max(_VALUES_PER_TERM, _DRAWS_PER_TERM * sharing))
    return limits


def _candidate_terms(values: np.ndarray, most_terms: int) -> Iterator[np.ndarray]:
    """Ever more flexible curves through `values`, as terms by value: a line, a parabola, a cubic, then splines."""
    distinct = np.unique(values)
    standard = (values - values.mean()) / (values.std() or 1.0)
    highest_degree = int(np.clip(most_terms, 1, 3))
    for degree in range(1, highest_degree + 1):
        yield standard[:, None] ** np.arange(1, degree + 1)
    for count in _INNER_KNOTS:
        if count + 3 <= most_terms:
            knots = np.pad(np.quantile(distinct, np.linspace(0, 1, count + 2)), 3, mode="edge")
            yield BSpline.design_matrix(values, knots, 3).toarray()[:, 1:]  # the constant stands for the first


def _prediction_error(values: np.ndarray, terms: np.ndarray, outcomes: np.ndarray) -> float:
    """How badly the curves miss a value that is left out of their fit. Every outcome counts alike, whatever its size.

    Draws that share a value are averaged first, so that they are left out together.
    """
    _, first, group, counts = np.unique(values, return_index=True, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(group, outcome) / counts for outcome in outcomes.T])
    basis, _ = np.linalg.qr(np.column_stack([np.ones(len(first)), terms[first]]))
    residuals = means - basis @ (basis.T @ means)
    # Leaving a value out of a linear fit divides its residual by one less its leverage, so one fit is enough.
    leverage = (basis**2).sum(axis=1, keepdims=True)
    misses = residuals / np.maximum(1 - leverage, 1e-12)
    return float(np.log((misses**2).sum(axis=0) + 1e-300).sum())


def _joint_fit(terms: list[np.ndarray], outcomes: np.ndarray, reaches: np.ndarray) -> list[np.ndarray]:
    """Fit the centred outcomes with all the inputs' curves at once, and give each input's part of the fit."""
    centred = [each - each.mean(axis=0) for each in terms]
    design = np.hstack(centred)
    widths = [each.shape[1] for each in centred]
    coefficients = np.zeros((design.shape[1], outcomes.shape[1]))
    for position, outcome in enumerate(outcomes.T):
        used = np.repeat(reaches[:, position], widths)
        coefficients[used, position] = np.linalg.lstsq(design[:, used], outcome, rcond=None)[0]
    ends = np.cumsum(widths)
    return [each @ own for each, own in zip(centred, np.split(coefficients, ends[:-1]), strict=True)]


def main_effects(inputs: np.ndarray, outcomes: np.ndarray, reaches: np.ndarray) -> list[np.ndarray]:
    """For each input x, E[outcome | x] less the outcome's mean, by draw and outcome.

    `inputs` is by draw and input, and they must be independent. The outcomes are regressed on a curve in each input.
    Fitting all the curves together keeps the effect of one input out of the noise in another's.
    `reaches` is by input and outcome. Where it is false, the input is left out of the fit and its effect is 0.
    """
    centred = outcomes - outcomes.mean(axis=0)
    most_terms = _most_terms(inputs)
    terms = [next(_candidate_terms(values, 1)) for values in inputs.T]  # straight lines, to start with
    for _ in range(_ROUNDS):
        effects = _joint_fit(terms, centred, reaches)
        residuals = centred - sum(effects)
        for i in np.flatnonzero(reaches.any(axis=1)):
            values = inputs[:, i]
            without_others = (residuals + effects[i])[:, reaches[i]]
            candidates = list(_candidate_terms(values, most_terms[i]))
            errors = [_prediction_error(values, candidate, without_others) for candidate in candidates]
            terms[i] = candidates[int(np.argmin(errors))]
    return _joint_fit(terms, centred, reaches)


class Importance(NamedTuple):
    """How much each input matters. Both arrays are by input."""

    shares: np.ndarray  # the first-order Sobol index of one option's NPV
    worth_knowing: np.ndarray  # the expected value of perfect information, in the unit of the NPV


def _shares(effects: list[np.ndarray], outcome: np.ndarray) -> np.ndarray:
    """Each effect's part of the variance of an outcome. The effects and the outcome are by draw."""
    if np.ptp(outcome) == 0:
        return np.zeros(len(effects))
    explained = np.array([effect.var() for effect in effects])
    unexplained = (outcome - sum(effects)).var()
    # The outcome's own variance would also hold the chance correlation of the draws, and the shares could pass 1.
    return np.asarray(explained / (explained.sum() + unexplained))


def _worth_knowing(effect: np.ndarray, mean_npv: np.ndarray) -> float:
    """The mean gain from choosing the best option given one input, in place of the option that is best on average."""
    expected = mean_npv + effect  # by draw and option
    gains = expected.max(axis=1) - expected[:, mean_npv.argmax()]
    return float(gains.mean())


def importance(inputs: np.ndarray, npv: np.ndarray, option: int, reaches: np.ndarray | None = None) -> Importance:
    """`inputs` is by draw and input, and `npv` by draw and option. The shares are of the variance of `option`.

    `reaches` says, by input and option, whether the input can change the NPV. By default every input can.
    """
    if reaches is None:
        reaches = np.ones((inputs.shape[1], npv.shape[1]), bool)
    effects = main_effects(inputs, npv, reaches)
    return Importance(
        shares=_shares([effect[:, option] for effect in effects], npv[:, option]),
        worth_knowing=np.array([_worth_knowing(effect, npv.mean(axis=0)) for effect in effects]),
    )
