"""A million Poisson counts with 20 columns and 5 indices: batches, threads, memory, boosting."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from common import best_times, record, timed
from scipy.optimize import minimize
from sklearn.ensemble import HistGradientBoostingRegressor

from gaimbook import GAIMRegressor, fit_gd
from gaimbook.method.basis import Legendre
from gaimbook.method.compiled import make_problem
from gaimbook.method.model import normalize, predictor, tangent
from gaimbook.paper.metrics import function_error
from gaimbook.paper.simulation import Setting, simulate

N = 1_000_000
data = simulate(Setting("log", N, 20, 5, step=1, n_iter=1, rule="gentle"), trial=0)
gd = partial(fit_gd, n_indices=5, family="poisson")


def error(alpha, beta):
    return function_error(predictor(data.X_test, alpha, beta, Legendre(3)), data.eta_test)


def optimum_near(fit):
    """The full-batch optimum, by a method that needs far fewer passes than descent does."""
    problem = make_problem(data.X, data.y, 5, fit.basis, fit.criterion, "auto", threads=2)

    def split(point):
        return normalize(point[:100].reshape(20, 5)), point[100:].reshape(5, 3)

    def objective(point):
        alpha, beta = split(point)
        sums = problem.averages(alpha, beta)
        lengths = np.linalg.norm(point[:100].reshape(20, 5), axis=0)
        return N * sums.objective, N * np.append(
            tangent(alpha, sums.alpha) / lengths, sums.beta
        )

    options = {"maxiter": 300, "maxcor": 100, "ftol": 1e-11}
    return split(
        minimize(
            objective,
            np.append(fit.alpha, fit.beta),
            jac=True,
            method="L-BFGS-B",
            options=options,
        ).x
    )


def batches():
    runs = {
        f"batches of 256, {p} passes": timed(
            gd, data.X, data.y, batch_size=256, n_iter=p * N // 256
        )
        for p in (10, 100, 200)
    }
    longest, seconds = runs["batches of 256, 200 passes"]
    best = error(*optimum_near(longest))
    deadline = time.perf_counter() + 5 * seconds

    def finished(t, *at):
        return t % 20 == 0 and (time.perf_counter() > deadline or error(*at) <= 1.1 * best)

    runs["full batches"] = timed(gd, data.X, data.y, n_iter=10**6, callback=finished)
    return [
        {
            "fit": name,
            "passes": round(fit.n_iter * (fit.batch_size or N) / N),
            "seconds": seconds,
            "error / optimum's": error(fit.alpha, fit.beta) / best,
        }
        for name, (fit, seconds) in runs.items()
    ]


def with_peak(function, *arguments):
    """A call's result, seconds and peak of newly allocated megabytes."""
    tracemalloc.start()
    result, seconds = timed(function, *arguments)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return result, seconds, peak


def costs():
    def run(n, jobs, n_iter=60):
        return lambda: gd(data.X[:n], data.y[:n], step=1.0, n_iter=n_iter, n_jobs=jobs)

    runs = {"one": run(N, 1), "two": run(N, 2), "tenth": run(N // 10, 1)}
    seconds = best_times(
        runs | {"small one": run(2000, 1, 500), "small two": run(2000, 2, 500)}, rounds=3
    )
    # A tenth of the table may fit in the processor's cache. Neither of these two does.
    tenfold = np.tile(data.X, (10, 1)), np.tile(data.y, 10)
    longer = partial(gd, *tenfold, step=1.0, n_iter=60, n_jobs=1)
    seconds |= best_times({"tenfold": longer}, rounds=2)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "X.npy", data.X)
        mapped = np.load(Path(folder) / "X.npy", mmap_mode="r")
        streamed = with_peak(lambda: gd(mapped, data.y, step=1.0, n_iter=1))[2]
    return {
        "fit_gd: speed-up from two threads, at a million rows": seconds["one"]
        / seconds["two"],
        "fit_gd: the same, at 2000 rows": seconds["small one"] / seconds["small two"],
        "fit_gd, one thread: time for 1M rows over 100,000": seconds["one"]
        / seconds["tenth"],
        "fit_gd, one thread: time for 10M rows over 1M": seconds["tenfold"]
        / seconds["one"],
        "X itself (MB)": data.X.nbytes / 1e6,
        "fit_gd: peak (MB)": with_peak(run(N, 2, 1))[2],
        "fit_gd, memory-mapped: peak (MB)": streamed,
    }


if __name__ == "__main__":
    gd(data.X[:99], data.y[:99], n_iter=1)
    GAIMRegressor().fit(data.X[:99], data.y[:99])
    results = {"batches": batches(), "costs": costs(), "estimators": {}}
    print(results, flush=True)
    # Tracing the estimator's memory slows it a little, and that time is counted against it.
    ours, seconds, peak = with_peak(GAIMRegressor(family="poisson").fit, data.X, data.y)
    theirs = timed(
        HistGradientBoostingRegressor(loss="poisson", random_state=0).fit, data.X, data.y
    )
    for name, (model, spent) in {
        "GAIMRegressor": (ours, seconds),
        "boosting": theirs,
    }.items():
        distance = function_error(np.log(model.predict(data.X_test)), data.eta_test)
        results["estimators"][name] = {"seconds": spent, "function error": distance}
    results["costs"]["GAIMRegressor: peak (MB)"] = peak
    print(results["estimators"], f"{peak:.0f} MB, {ours.n_indices_} indices")
    record("scale", results)
