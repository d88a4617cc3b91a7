"""How often 95% intervals hold the truth, where their assumptions hold and where they do not."""

import warnings

import numpy as np
from common import record
from joblib import Parallel, delayed

from gaimbook import GAIMRegressor
from gaimbook.method.links import LINKS

ALPHA = np.array([[0.6, 0.64, 0.48, 0, 0], [0, -0.36, 0.48, 0.8, 0]])
CURVED = (lambda t: 1.2 * np.sin(1.3 * t), lambda t: 0.9 * np.sqrt(1 + 2 * t**2) - 1.5)
STRAIGHT = (lambda t: t, lambda t: 0.5 * t)
MEANS = {
    "gaussian": LINKS["identity"].mean,
    "poisson": np.exp,
    "binomial": LINKS["logit"].mean,
}
CASES = {
    "Gaussian": {"family": "gaussian"},
    "Poisson": {"family": "poisson"},
    "binomial": {"family": "binomial"},
    "binomial, n = 200": {"family": "binomial", "n": 200},
    "Gaussian, uneven noise": {"family": "gaussian", "uneven": True},
    "Gaussian, two straight ridges": {"family": "gaussian", "ridges": STRAIGHT},
}
TRIALS = 60


def trial(seed, family, n=2000, ridges=CURVED, uneven=False):
    """The shares of weights, ridge points and means that were covered, and if it warned."""
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1.7, 1.7, (n, 5))
    new = rng.uniform(-1.7, 1.7, (200, 5))
    mu, new_mu = (
        MEANS[family](sum(f(x @ a) for f, a in zip(ridges, ALPHA))) for x in (X, new)
    )
    if family == "gaussian":
        y = mu + rng.normal(0, 0.7, n) * (np.exp(1.2 * X[:, 0]) if uneven else 1)
    else:
        y = rng.poisson(mu) if family == "poisson" else rng.binomial(1, mu)
    model = GAIMRegressor(2, family=family).fit(X, y)
    overlap = ALPHA @ model.indices_.T
    order = (
        [0, 1] if np.trace(np.abs(overlap)) > np.trace(np.abs(overlap[::-1])) else [1, 0]
    )
    weights, points = [], []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for k, j in enumerate(order):
            sign = np.sign(overlap[k, j])
            lower, upper = model.index_interval()[j].T
            weights += list((lower <= sign * ALPHA[k]) & (sign * ALPHA[k] <= upper))
            band, t = model.ridge(j), model.transform(new)[:, j]
            truth = ridges[k](sign * t) - ridges[k](X @ ALPHA[k]).mean()
            lower, upper = (np.interp(t, band.t, end) for end in (band.lower, band.upper))
            points += list((lower <= truth) & (truth <= upper))
    lower, upper = model.mean_interval(new).T
    return (
        np.mean(weights),
        np.mean(points),
        np.mean((lower <= new_mu) & (new_mu <= upper)),
        bool(caught),
    )


if __name__ == "__main__":
    results = {}
    for name, case in CASES.items():
        shares = np.array(
            Parallel(-1)(delayed(trial)(seed, **case) for seed in range(TRIALS))
        )
        errors = shares.std(axis=0, ddof=1) / np.sqrt(TRIALS)
        results[name] = {"trials": TRIALS, "mean": shares.mean(axis=0), "se": errors}
        print(name, shares.mean(axis=0).round(3), errors.round(3))
    record("intervals", results)
