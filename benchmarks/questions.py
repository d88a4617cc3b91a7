"""Two of the paper's open questions: which basis, and how many rows."""

import numpy as np
from common import record
from joblib import Parallel, delayed

from gaimbook import BSpline, GAIMRegressor, Legendre, fit_gd
from gaimbook.paper.metrics import index_error
from gaimbook.paper.simulation import Setting, simulate, unit_ball

RIDGES = {
    "cubic": lambda t: 2 * t**3 + t**2,
    "smooth": lambda t: np.sin(5 * t),
    "kinked": lambda t: 4 * np.abs(t) - 2 * np.abs(t - 0.4) + 0.8,
}
SIZES = (3, 5, 8, 12)
SHAPES = ((4, 2), (10, 2), (20, 2), (10, 5), (20, 5))
ROWS = (500, 2000, 8000, 32000)
VARIANCE = 0.0625
TRIALS = 8


def basis_trial(ridge, seed):
    """Each basis's errors at fixed test points. Fits start at the true index."""
    rng = np.random.default_rng(seed)
    alpha = np.full(4, 0.5)
    f = RIDGES[ridge]
    X = unit_ball(1000, 4, rng)
    new = unit_ball(1000, 4, np.random.default_rng(99))
    y = f(X @ alpha) + rng.normal(0, 0.3, 1000)
    bases = {f"Legendre {k}": Legendre(k) for k in SIZES} | {
        f"spline {k}": BSpline(k - 1) for k in SIZES
    }
    fits = {
        name: fit_gd(X, y, basis=basis, init=alpha[:, None], n_iter=400)
        for name, basis in bases.items()
    }
    fits["penalised 0"] = GAIMRegressor(1).fit(X, y)
    return {name: fit.predict(new) - f(new @ alpha) for name, fit in fits.items()}


def bias_and_variance(ridge, trials=12):
    runs = Parallel(-1)(delayed(basis_trial)(ridge, seed) for seed in range(trials))
    results = {}
    for name in runs[0]:
        errors = np.array([run[name] for run in runs])
        variance = errors.var(axis=0, ddof=1).mean()
        results[name] = [max(np.mean(errors**2) - variance, 0), variance]
    return results


def recovery_trial(d, m, n, trial):
    """The index errors from the paper's start, and from the truth."""
    setting = Setting(
        "identity", n, d, m, step=(d + 2) / 3, n_iter=1500, variance=VARIANCE, rule="gentle"
    )
    sample = simulate(setting, trial)
    options = {"n_indices": m, "step": setting.step, "n_iter": setting.n_iter}
    fits = (
        fit_gd(sample.X, sample.y, init=init, **options) for init in (None, setting.truth())
    )
    return [index_error(fit.alpha, sample.alpha) for fit in fits]


if __name__ == "__main__":
    cells = [(d, m, n, trial) for d, m in SHAPES for n in ROWS for trial in range(TRIALS)]
    errors = Parallel(-1)(delayed(recovery_trial)(*cell) for cell in cells)
    recovery = {
        "variance": VARIANCE,
        "trials": [[*cell, *pair] for cell, pair in zip(cells, errors)],
    }
    record(
        "questions",
        {"basis": {r: bias_and_variance(r) for r in RIDGES}, "recovery": recovery},
    )
