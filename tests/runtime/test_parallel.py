import os
import sys
import threading
from functools import partial

import dask
import numpy as np
import pandas as pd
import psutil
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster, get_worker

from pwgc_core import InputError, check_result, infer, prepare, simulate
from pwgc_core.cli import main
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime import build, cluster
from pwgc_core.runtime.parallel import run_tasks
from pwgc_core.samples import SAMPLES


def loopback_cluster(workers, **more):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=60,
        **more,
    )


def pwgc(*arguments):
    ran = CliRunner().invoke(main, list(map(str, arguments)))
    assert ran.exit_code == 0, ran.output
    return ran.stdout


def test_a_cluster_gives_identical_results_even_if_a_worker_is_stopped():
    data = prepare(simulate(40, 120, seed=0).data)
    with loopback_cluster(2) as workers, Client(workers, set_as_default=False) as client:
        address = workers.scheduler_address

        def on_cluster(work):
            before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.transition_counter)
            outcome = work()
            assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.transition_counter) > before
            return outcome

        result = infer(data, "pwgc", p_max=3)
        pd.testing.assert_frame_equal(
            on_cluster(lambda: infer(data, "pwgc", p_max=3, client=address)).edges, result.edges
        )
        small = simulate(5, 100, order=1, links="saturating").data
        again = partial(infer, small, "bayes", p_max=2)
        pd.testing.assert_frame_equal(on_cluster(partial(again, client=client)).ranking(), again().ranking())
        for test in (
            "nonlinear",
            "state-space",
            lambda x, y, p_max: np.exp(-40 * np.corrcoef(x[0][:-1], y[0][1:])[0, 1] ** 2),
        ):
            again = partial(infer, small, test=test, p_max=2, rounds=2)
            pd.testing.assert_frame_equal(on_cluster(partial(again, client=client)).edges, again().edges)
        with pytest.raises(InputError, match=r"returned 2 for x\d → x\d"):
            infer(small, test=lambda x, y, p_max: 2, client=client)
        few = {"shuffles": 3, "resamples": 4, "sweep": False}
        there, here = on_cluster(lambda: check_result(result, client=client, **few)), check_result(result, **few)
        pd.testing.assert_frame_equal(there.edges, here.edges)
        assert list(there.control.counts) == list(here.control.counts)
        command = "infer", SAMPLES[0].path
        assert on_cluster(lambda: pwgc(*command, "--scheduler", address)) == pwgc(*command)

        command = "benchmark", "--runs=3", "--n=6", "--length=60", "--graph=scg", "--method=pwgc", "--quiet"
        assert on_cluster(lambda: pwgc(*command, "--scheduler", address)) == pwgc(*command)

        stopped = []

        def stop_a_worker(share, _):
            if share > 0.2 and not stopped:
                stopped.append(next(iter(workers.workers.values())))
                stopped[0].auto_restart = False
                psutil.Process(stopped[0].pid).kill()

        settings = Settings(test="exact", p_max=3)
        survived = run_pair_tests(data, settings, client=client, tile_size=5, progress=stop_a_worker)
        assert stopped
        np.testing.assert_array_equal(survived.evidence, run_pair_tests(data, settings, tile_size=5).evidence)


BEGUN, MET = threading.Event(), threading.Event()
ALL_TWELVE = threading.Barrier(12, MET.set)


def meet_the_others(_, task):
    """No task ends until twelve run at once."""
    BEGUN.set()
    if not MET.is_set():
        ALL_TWELVE.wait(60)
    return get_worker().address


def test_a_cluster_that_grows_in_mid_run_uses_every_worker():
    with loopback_cluster(1, processes=False, protocol="tcp") as workers:
        growing = threading.Thread(target=lambda: BEGUN.wait(60) and workers.scale(12))
        growing.start()
        used = dict(run_tasks(meet_the_others, None, range(60), client=workers.scheduler_address))
        growing.join()
    assert len(used) == 60 and len(set(used.values())) == 12


def test_an_unreachable_or_empty_cluster_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)
    data = simulate(4, 30).data
    with loopback_cluster(0) as empty:
        address = empty.scheduler_address
        with pytest.raises(InputError, match="no workers"):
            infer(data, "pwgc", client=address)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="Could not reach a Dask scheduler"):
        infer(data, "pwgc", client=address)


def test_raising_in_progress_stops_the_work(monkeypatch):
    monkeypatch.setenv("PWGC_THREADS", "2")
    begun = []

    def stop(share, doing):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_tasks(list.append, begun, range(1000), progress=stop))
    assert 1 <= len(begun) <= 4


def test_a_bad_thread_count_is_explained(monkeypatch):
    monkeypatch.setenv("PWGC_THREADS", "many")
    with pytest.raises(InputError, match="PWGC_THREADS"):
        list(run_tasks(max, 0, [1, 2]))


def test_a_worker_without_this_pwgc_is_named_and_left_running():
    def disguise(version, digest):
        sys.modules["pwgc_core.runtime.build"].BUILD = version, digest

    def uninstall():
        class Absent:
            def find_spec(name, *_):
                if name == "pwgc_core":
                    raise ModuleNotFoundError("No module named 'pwgc_core'")

        for name in [name for name in sys.modules if name.startswith("pwgc_core")]:
            del sys.modules[name]
        sys.meta_path.insert(0, Absent)

    with loopback_cluster(1) as workers, Client(workers, set_as_default=False) as client:
        address, pids = workers.scheduler_address, client.run(os.getpid)
        assert sorted(run_tasks(max, 2, [1, 3], client=address)) == [(1, 2), (3, 3)]
        for change, fault in (
            (lambda: disguise("0.0.1", "abc"), r"has another version of pwgc, 0\.0\.1"),
            (lambda: disguise(build.BUILD[0], "edited"), "has another version"),
            (uninstall, "does not have pwgc"),
        ):
            client.run(change)
            with pytest.raises(InputError, match=f"worker at {next(iter(pids))} {fault}"):
                list(run_tasks(max, 2, [1, 3], client=address))
        assert client.run(os.getpid) == pids


def test_losing_the_scheduler_in_mid_run_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)  # to connect on a busy machine, and then to give up
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "2s"})  # or the worker waits for it to return
    with impatient, loopback_cluster(1, processes=False, protocol="tcp") as workers:

        def close_the_scheduler(share, _):
            workers.sync(workers.scheduler.close)

        with pytest.raises(InputError, match="connection to the Dask scheduler was lost"):
            list(run_tasks(max, 0, range(50), client=workers.scheduler_address, progress=close_the_scheduler))
