"""Dask on two local workers: the overhead of an iteration, and files too large for memory."""

import os
import signal
import tempfile
from functools import partial
from pathlib import Path

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
from common import best_times, record, timed
from distributed import Client

from gaimbook import Legendre, fit_gd
from gaimbook.method.compiled import make_problem
from gaimbook.method.gd import likelihood
from gaimbook.method.steps import iterate

LIMIT, FILES, ROWS = 0.7e9, 45, 200_000
gd = partial(fit_gd, n_indices=5, family="poisson", step=1.0)


def draw(n, seed):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-0.2, 0.2, (n, 20))
    return X, rng.poisson(np.exp(X[:, :4].sum(axis=1))).astype(float)


def overhead(partitions):
    X, y = draw(10 * partitions, 0)
    run = partial(gd, da.from_array(X, (10, 20)), y)
    seconds = best_times({n: partial(run, n_iter=n) for n in (1, 4)}, rounds=2)
    return (seconds[4] - seconds[1]) / 3


def row_seconds(streamed):
    problem = make_problem(
        *draw(ROWS, 0), 5, Legendre(3), likelihood("poisson"), "auto", streamed=streamed
    )
    run = partial(iterate, problem, np.eye(20, 5), np.full((5, 3), 0.1), np.ones(2))
    return best_times({"run": run}, rounds=5)["run"] / ROWS


def from_parquet(client, folder):
    for seed in range(FILES):
        X, y = draw(ROWS, seed)
        table = pd.DataFrame(X).add_prefix("x").assign(y=y)
        table.to_parquet(folder / f"{seed}.parquet", compression=None, use_dictionary=False)
    frame = dd.read_parquet(folder, split_row_groups=False)

    def kill_a_worker(t, alpha, beta):
        if t == 1:
            os.kill(next(iter(client.run(os.getpid).values())), signal.SIGKILL)

    run = partial(timed, gd, frame.drop(columns="y"), frame["y"], n_iter=2)
    calm, seconds = run()
    shaken, seconds_killed = run(callback=kill_a_worker)
    return {
        "gigabytes": sum(path.stat().st_size for path in folder.iterdir()) / 1e9,
        "limit": 2 * LIMIT / 1e9,
        "n_iter": calm.n_iter,
        "seconds": seconds,
        "seconds_killed": seconds_killed,
        "difference": max(
            np.abs(calm.alpha - shaken.alpha).max(), np.abs(calm.beta - shaken.beta).max()
        ),
    }


if __name__ == "__main__":
    results = {
        "row_seconds": {"in memory": row_seconds(False), "streamed": row_seconds(True)}
    }
    workers = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": LIMIT}
    with (
        Client(**workers, host="127.0.0.1", dashboard_address=None) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        results["overhead"] = {
            partitions: overhead(partitions) for partitions in (2, 8, 32)
        }
        results["parquet"] = from_parquet(client, Path(folder))
    print(results)
    record("clusters", results, "dask")
