"""A call leaves its host program as it found it, and an answer can travel between processes."""

import decimal
import logging
import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from decimal import Decimal

import matplotlib
import numpy as np
import pytest
import sciform
from pytest import approx
from support import INPUTS, ROOT, contents, exact, example

import sceptical_cli
from sceptical_cli import render
from sceptical_cli.process import caches
from sceptical_cli.process.quiet import hushed
from sceptical_cli.process.workers import parallel_map

CLOCK = INPUTS / "clock_17_digits.csv"
SHORT = {"draws": 600, "tune": 300, "chains": 2}
pytestmark = pytest.mark.filterwarnings("ignore::sceptical_cli.SamplerWarning")


def host():
    return {
        "logging": (logging.root.manager.disable, logging.root.level, logging.getLogRecordFactory()),
        "warnings": (list(warnings.filters), warnings.showwarning),
        "matplotlib": dict(dict.items(matplotlib.rcParams)),  # as stored: reading the backend would choose one
        "sciform": sciform.get_global_options(),
        "decimal": repr(decimal.getcontext()).partition("flags")[0],
        "numpy": (np.geterr(), pickle.dumps(np.random.get_state())),
        "threads": threading.enumerate(),
        "random": random.getstate(),
        "environment": dict(os.environ),
        "signals": ([signal.getsignal(n) for n in signal.Signals], signal.pthread_sigmask(signal.SIG_BLOCK, [])),
    }


@pytest.fixture(scope="module")
def sampled():
    return sceptical_cli.combine(example("kaon"), engine="nuts", **SHORT)


def test_calls_in_threads_give_what_they_give_alone_and_leave_no_trace(sampled):
    def job(name, folder):
        result = sceptical_cli.combine(example(name), engine="nuts", cores=2, **SHORT)
        sceptical_cli.save(result, folder, digits="pdg")
        return result

    sceptical_cli.save(sampled, "alone", digits="pdg")
    with matplotlib.rc_context({"font.size": 17}):
        before = host()
        with ThreadPoolExecutor(2) as pool:
            _, neutron = pool.map(job, ["kaon", "neutron"], ["kaon", "neutron"])
        assert host() == before
    assert contents("kaon") == contents("alone")
    assert neutron.mu.mean == approx(exact(example("neutron")).mu.mean, abs=5 * neutron.sampler.mcse)


def test_only_the_calling_thread_is_silenced(caplog):
    def complain(text):
        logging.getLogger("pymc.test").error(text)
        warnings.warn(text, stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as caught:
        with hushed(), ThreadPoolExecutor(1) as pool:
            complain("library")
            pool.submit(complain, "host").result()
        complain("afterwards")
    assert caplog.messages == [str(warning.message) for warning in caught] == ["host", "afterwards"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_call_forks_only_when_cores_asks_and_gives_the_same_files(monkeypatch):
    forks, fork, matrix = [], os.fork, example("d_lifetime_covariance")
    monkeypatch.setattr(os, "fork", lambda: forks.append(1) or fork())
    sceptical_cli.save(sceptical_cli.combine(example("kaon"), **SHORT), "one")
    sceptical_cli.save(sceptical_cli.combine(example("d_lifetime"), covariance=matrix, **SHORT), "correlated")
    assert not forks
    sceptical_cli.save(sceptical_cli.combine(example("kaon"), cores=2, **SHORT), "two")
    assert forks and contents("one") == contents("two")


def test_a_program_with_threads_is_not_forked():
    with ThreadPoolExecutor(1) as pool:
        inside = pool.submit(parallel_map, lambda *_: os.getpid(), [1, 2], cores=2).result()
        assert inside == parallel_map(lambda *_: os.getpid(), [1, 2], cores=2) == [os.getpid()] * 2


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_host_may_fork_while_another_thread_is_in_a_call():
    inside, finished = threading.Event(), threading.Event()

    def call():
        with hushed():
            inside.set()
            finished.wait(60)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(call)
        inside.wait(60)
        child = multiprocessing.get_context("fork").Process(target=hushed()(int), daemon=True)
        child.start()
        child.join(30)
        finished.set()
    assert child.exitcode == 0


def test_caches_are_redirected_only_while_the_libraries_load(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file/cache"))
    before = dict(os.environ)
    with caches.writable():
        assert os.access(os.environ["XDG_CACHE_HOME"], os.W_OK)
    assert dict(os.environ) == before


def test_sciforms_global_options_do_not_reach_the_rounding():
    result = exact([1234.5678, 1234.5699], [0.0036, 0.0012])
    usual = render(result, digits="pdg")
    odd = {
        "exp_mode": "engineering",
        "exp_val": 3,
        "exp_format": "prefix",
        "superscript": True,
        "sign_mode": "+",
        "left_pad_dec_place": 4,
    }
    with sciform.GlobalOptionsContext(decimal_separator=",", upper_separator=".", lower_separator="_", **odd):
        theirs = sciform.get_global_options()
        assert render(result, digits="pdg") == usual and sciform.get_global_options() == theirs


def strictly(work):
    """As in a program that wants 3 digits, and an exception for everything."""
    every_trap = list(decimal.getcontext().traps)
    with (
        decimal.localcontext(decimal.Context(3, decimal.ROUND_UP, -9, 9, 0, traps=every_trap)),
        np.errstate(all="raise"),
    ):
        return work()


def test_the_hosts_arithmetic_does_not_reach_an_answer():
    def numbers(result):
        mu = result.mu
        far = mu.pdf([Decimal("429228004229880")]).tolist(), mu.cdf([Decimal("429228004229870")]).tolist()
        return repr(
            (mu.mean, mu.sd, mu.interval, mu.quantile(0.3), mu.shortest, mu.modes, mu.above(0.5), far, str(result))
        )

    for model in ("sceptical", "weighted"):
        untouched = exact(CLOCK, model=model)
        assert strictly(lambda: numbers(untouched)) == numbers(exact(CLOCK, model=model))  # noqa: B023


@pytest.mark.parametrize("question", ["above", "below", "pdf", "cdf"])
def test_a_unit_is_not_dropped_from_a_question(question):
    from astropy.units import keV

    mu = exact([10, 11], [1, 1], unit="MeV").mu
    for x in (10500 * keV, [10500] * keV, [10500 * keV]):
        with pytest.raises(sceptical_cli.UserError, match="keV"):
            getattr(mu, question)(x)


ANSWERS = {
    "exact": lambda: exact(CLOCK, above="429228004229873.0"),
    "blue": lambda: exact(example("d_lifetime"), covariance=example("d_lifetime_covariance"), model="common"),
    "correlated": lambda: sceptical_cli.combine(
        example("d_lifetime"), covariance=example("d_lifetime_covariance"), **SHORT
    ),
    "model file": lambda: sceptical_cli.combine(example("kaon"), model=ROOT / "models/weighted.py", **SHORT),
    "compare": lambda: sceptical_cli.compare(example("kaon_nine"), group="team"),
    "equivalence": lambda: sceptical_cli.equivalence(example("kaon")),
    "groups": lambda: sceptical_cli.combine_groups(example("kaon_nine"), "team", model="weighted"),
    "check": lambda: sceptical_cli.check(example("kaon")),
}


def outputs(answer):
    return [render(answer, format) for format in ("text", "json", "csv")]


@pytest.mark.parametrize("name", [*ANSWERS, "nuts"])
def test_every_answer_pickles_before_and_after_use(name, request):
    answer = ANSWERS[name]() if name in ANSWERS else request.getfixturevalue("sampled")
    early, expected = pickle.dumps(answer), outputs(answer)
    tables = [getattr(answer, name, None) for name in ("summary", "correlation", "idata")]
    late = pickle.loads(pickle.dumps(answer))
    assert outputs(pickle.loads(early)) == outputs(late) == expected
    if tables[-1] is not None:
        assert late.idata.posterior["mu"].equals(tables[-1].posterior["mu"]) and late.summary.equals(tables[0])


@pytest.mark.parametrize("name", ["exact", "blue", "compare", "equivalence", "groups"])
def test_the_hosts_arithmetic_does_not_reach_a_call(name):
    assert strictly(lambda: outputs(ANSWERS[name]())) == outputs(ANSWERS[name]())


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn", "Pool"])
def test_answers_and_errors_come_back_from_a_pool(method):
    context = multiprocessing.get_context("spawn" if method == "spawn" else "fork")
    with context.Pool(1) if method == "Pool" else ProcessPoolExecutor(1, context) as pool:

        def call(*data):
            if method == "Pool":
                return pool.apply(sceptical_cli.combine, data, {"engine": "exact"})
            return pool.submit(sceptical_cli.combine, *data, engine="exact").result()

        result = call(CLOCK)
        with pytest.raises(sceptical_cli.UserError, match="positive"):
            call([1, 2], [1, 0])
    assert outputs(result) == outputs(exact(CLOCK))
    assert result.mu.mean.decimal == exact(CLOCK).mu.mean.decimal != Decimal(repr(float(result.mu.mean)))
