"""Held-out accuracy and fitting time on real tables, beside a GLM, R's ppr, boosting and EBM.

Every fit runs on one thread and is timed in processor seconds. Tables run one to a core.
"""

import time

import numpy as np
from common import record
from interpret.glassbox import ExplainableBoostingClassifier, ExplainableBoostingRegressor
from joblib import Parallel, delayed
from r_ppr import r_ppr, r_version
from threadpoolctl import threadpool_limits

from gaimbook.datasets import (
    SOURCES,
    deviance_explained,
    folds,
    load_table,
    new_model,
    peer_matrix,
    predict_mean,
)


def new_ebm(family):
    # One bag instead of its usual fourteen: a little less accurate, and far quicker.
    options = {"outer_bags": 1, "n_jobs": 1}
    if family == "binomial":
        return ExplainableBoostingClassifier(**options)
    objective = "poisson_deviance" if family == "poisson" else "rmse"
    return ExplainableBoostingRegressor(objective=objective, **options)


def one_fold(family, frame, y, train, test, with_r, with_ebm):
    """Each model's (score, seconds), and our single model's number of indices."""
    matrix, results = peer_matrix(frame, train), {}
    models = {
        "GLM": new_model("GLM", family),
        "boosting": new_model("boosting", family),
        "EBM": new_ebm(family),
        "GAIM": new_model("GAIM", family),
        "GAIM, 8 bags": new_model("GAIM", family, n_bags=8),
    }
    if not with_ebm:
        del models["EBM"]
    for label, model in models.items():
        X = frame if label.startswith("GAIM") else matrix
        # EBM's Poisson fit overflows on counts in the thousands, so it gets them rescaled.
        unit = (
            y[train].mean()
            if label == "EBM" and family == "poisson" and y.mean() > 100
            else 1
        )
        began = time.process_time()
        model.fit(X.take(train, axis=0), y[train] / unit)
        seconds = time.process_time() - began
        mu = unit * predict_mean(model, X.take(test, axis=0))
        results[label] = deviance_explained(family, y[test], mu), seconds
    if with_r:
        mu, _, seconds = r_ppr(matrix[train], y[train], matrix[test], [1, 2, 3, 5, 8])
        # ppr is least squares, so its predictions must be brought into the family's range.
        limits = {"binomial": (0.02, 0.98), "poisson": (0.1 * y.mean(), np.inf)}
        mu = np.clip(mu, *limits.get(family, (-np.inf, np.inf)))
        results["R ppr"] = deviance_explained(family, y[test], mu), seconds
    return results, models["GAIM"].n_indices_


def one_table(name, family, frame, y, with_r, with_ebm):
    with threadpool_limits(1):
        new_model("GAIM", "gaussian").fit(np.eye(30, 2), np.arange(30))  # Load the kernels.
        results, sizes = zip(
            *(one_fold(family, frame, y, *f, with_r, with_ebm) for f in folds(len(y)))
        )
    means = {
        label: np.mean([fold[label] for fold in results], axis=0) for label in results[0]
    }
    print(
        name, {label: pair.round(3).tolist() for label, pair in means.items()}, flush=True
    )
    return {
        "score": {label: pair[0] for label, pair in means.items()},
        "seconds": {label: pair[1] for label, pair in means.items()},
        "indices": np.mean(sizes),
    }


if __name__ == "__main__":
    version = r_version()
    # EBM takes minutes on the 100 columns of meats.
    tables = Parallel(-1, batch_size=1)(
        delayed(one_table)(
            name, s.family, *load_table(name), bool(version), name != "meats"
        )
        for name, s in SOURCES.items()
    )
    record("tables", dict(zip(SOURCES, tables)), "interpret-core", R=version or "absent")
