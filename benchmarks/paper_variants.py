"""The paper's experiments with our own choices changed, for the chapters on Tables 1 and 2."""

from dataclasses import replace

import numpy as np
from common import record
from joblib import Parallel, delayed

from gaimbook.paper.simulation import TABLE1, TABLE2
from gaimbook.paper.trials import run_trial

STEPS = (2.0, 4.0, 8.0, 12.0, 16.0)


def errors(setting, method, trials):
    """The (index error, function error) of each trial."""
    return np.array(Parallel(-1)(delayed(run_trial)(setting, method, t) for t in trials))[
        :, 1:
    ]


def best_steps(setting):
    """Choose each method's step on trials that are not scored, then compare on others."""
    grid = {
        method: [
            errors(replace(setting, step=step), method, range(1000, 1100))[:, 0].mean()
            for step in STEPS
        ]
        for method in ("GD", "VI")
    }
    best = {method: STEPS[np.argmin(means)] for method, means in grid.items()}
    gd, vi = (errors(replace(setting, step=best[m]), m, range(500)) for m in ("GD", "VI"))
    finite = np.isfinite(gd - vi).all(axis=1)
    lead = (gd - vi)[finite]
    return {
        "n": setting.n,
        "grid": {
            m: [x if np.isfinite(x) else None for x in means] for m, means in grid.items()
        },
        "best": best,
        "trials": len(lead),
        "diverged": int(np.sum(~finite)),
        "GD": gd[finite].mean(axis=0),
        "VI": vi[finite].mean(axis=0),
        "se": lead.std(axis=0, ddof=1) / np.sqrt(len(lead)),
    }


def table2_variants(setting, ppr_trials):
    cases = [
        ("no 1/variance", "GD", replace(setting, step=setting.step * setting.variance), 30)
    ]
    for rule in ("flat", "steep"):
        cases += [(f"{rule} beta", "GD", replace(setting, rule=rule), 30)]
        cases += [(f"{rule} beta", "PPR", replace(setting, rule=rule), ppr_trials)]
    return [
        {
            "d": setting.d,
            "variant": name,
            "method": method,
            "errors": errors(changed, method, range(n)),
        }
        for name, method, changed, n in cases
    ]


if __name__ == "__main__":
    variants = [row for s, n in zip(TABLE2, (30, 16, 2)) for row in table2_variants(s, n)]
    steps = [best_steps(setting) for setting in TABLE1[3:5]]
    results = {"steps": STEPS, "best_steps": steps, "table2": variants}
    record("paper_variants", results, "projection-pursuit")
