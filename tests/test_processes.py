"""Behaviour that shows only in a process of its own: interrupts, kills and caches."""

import os
import signal
import subprocess
import sys
import time

import pytest

from gaimbook.paper.records import TABLES, read_records
from gaimbook.paper.reproduce import main, reproduce

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def python(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, text=True, **options
    )


@posix_only
def test_ctrl_c_stops_a_fit_that_would_run_for_hours():
    program = """
import numpy as np, gaimbook, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
X = np.random.default_rng(0).uniform(-0.1, 0.1, (20_000, 50))
gaimbook.fit_gd(X, X[:, 0], step=0.1, n_iter=1)
print("fitting", flush=True)
try:
    gaimbook.fit_gd(X, X[:, 0], n_indices=10, step=0.1, n_iter=10**9)
except KeyboardInterrupt:
    print("stopped")
"""
    with python("-c", program) as process:
        try:
            assert process.stdout.readline() == "fitting\n"
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "stopped\n"
        finally:
            process.kill()


def test_a_fit_works_where_no_cache_can_be_written():
    # Permissions do not bind root, so refuse at the point where numba tests a folder.
    program = """
from numba.core import caching
def refuse(self): raise PermissionError("read-only")
caching._CacheLocator.ensure_cache_path = refuse
import sys, gaimbook
print(gaimbook.fit_gd([[0.5], [1.0]], [1, 2], basis=gaimbook.Legendre(1)).beta.round(3))
print([name for name in ("sklearn", "matplotlib.pyplot", "dask") if name in sys.modules])
"""
    assert python("-c", program).communicate()[0].split() == ["[[2.]]", "[]"]


def errors(folder):
    return [
        {key: (row["index_error"], row["function_error"]) for key, row in records.items()}
        for records in (read_records(table, folder) for table in TABLES)
    ]


@posix_only
def test_a_killed_run_resumes_to_the_records_of_an_unbroken_one(tmp_path, capsys):
    killed, unbroken = tmp_path / "killed", tmp_path / "unbroken"
    command = ["reproduce", "--trials", "3", "--methods", "GD", "VI", "--out", str(killed)]
    with python(
        "-m", "gaimbook", *command, "--jobs", "2", start_new_session=True
    ) as process:
        while process.poll() is None and len(read_records(TABLES[0], killed)) < 4:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    assert 4 <= len(read_records(TABLES[0], killed)) < 36
    with (killed / "table1.csv").open("a") as file:
        file.write("softplus,10000,VI,2,0.1,0.0")
    main([*command, "--jobs", "1"])
    assert "Table 2" in capsys.readouterr().out
    reproduce(unbroken, trials=3, jobs=1, methods=["GD", "VI"])
    assert errors(killed) == errors(unbroken)
    assert (killed / "table1.csv").read_text() == (unbroken / "table1.csv").read_text()


def test_the_command_refuses_records_of_unknown_origin(tmp_path, capsys):
    (tmp_path / "table1.csv").write_text("mine\n")
    with pytest.raises(SystemExit):
        main(["reproduce", "--trials", "1", "--out", str(tmp_path)])
    assert "no run.json" in capsys.readouterr().err
    assert (tmp_path / "table1.csv").read_text() == "mine\n"
