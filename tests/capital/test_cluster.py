import os
import socket
import sys
from dataclasses import replace

import psutil
import pytest
from distributed import Client, LocalCluster

import longevity_cases as cases
from lifebooks import InputError
from lifebooks.capital.longevity_scenarios import Breakthroughs, Scenarios
from lifebooks.capital.simulation import simulate
from lifebooks.capital.trend_models import Waves

MODEL = Scenarios(Waves.calibrate(cases.history()), 1, Breakthroughs())
BOOK = cases.liabilities(300)


def on_loopback(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def address():
    simulate(BOOK, MODEL, 1, seed=1)  # so that the workers find the kernel compiled
    with on_loopback(2) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("credibility", [None, 0.1])
def test_a_cluster_gives_the_same_digits(address, credibility, monkeypatch):
    monkeypatch.setattr("lifebooks.capital.cluster._MOST_WAITING", 3)
    model = replace(MODEL, credibility=credibility)
    here, there = (simulate(BOOK, model, 1100, 1, scheduler=each) for each in (None, address))
    assert (there.value == here.value).all()
    assert (there.expected == here.expected).all()


def test_a_worker_with_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr("lifebooks.capital.cluster.version", lambda _: "0.0.1")
    with pytest.raises(InputError, match="same version"):
        simulate(BOOK, MODEL, 10, seed=1, scheduler=address)


def test_losing_the_worker_that_holds_the_portfolio_changes_nothing(address, monkeypatch):
    monkeypatch.setattr("lifebooks.capital.simulation._SECONDS_BETWEEN_REPORTS", -1)
    monkeypatch.setattr("lifebooks.capital.cluster._MOST_WAITING", 4)
    killed_at = []
    with Client(address, set_as_default=False) as client:
        processes = client.run(os.getpid)

        def kill_once(share):
            if not killed_at:
                holders = next(w for key, w in client.who_has().items() if "itself" in key)
                worker = psutil.Process(processes[holders[0]])
                assert worker in psutil.Process().children(recursive=True)
                worker.kill()
                killed_at.append(share)

        there = simulate(BOOK, MODEL, 3000, seed=1, scheduler=address, progress=kill_once)
    assert killed_at[0] < 0.5
    assert (there.value == simulate(BOOK, MODEL, 3000, seed=1).value).all()


def test_a_cluster_with_no_workers_is_not_waited_on_for_ever(monkeypatch):
    monkeypatch.setattr("lifebooks.capital.cluster.NO_WORKER_SECONDS", 0.1)
    with on_loopback(0) as cluster, pytest.raises(InputError, match="no workers"):
        simulate(BOOK, MODEL, 10, seed=1, scheduler=cluster.scheduler_address)


def test_an_address_that_does_not_answer_is_refused(monkeypatch):
    monkeypatch.setattr("lifebooks.capital.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            simulate(BOOK, MODEL, 10, 1, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_without_dask_the_message_says_what_to_install(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install distributed"):
        simulate(BOOK, MODEL, 10, seed=1, scheduler=address)
