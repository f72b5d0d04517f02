"""The NUTS engine: build the model in PyMC, sample it, check the draws. PyMC is imported on first use."""

from __future__ import annotations

from sceptical_cli import defaults
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.family import Family
from sceptical_cli.engines.nuts.libraries import load_arviz, load_pymc
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.errors import UserError
from sceptical_cli.process import memory
from sceptical_cli.process.progress import Reporter
from sceptical_cli.process.quiet import hushed, one_blas_thread
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

_LESS_MEMORY = "NUTS needs less with a lower --draws or --cores 1; for a built-in model, --engine gibbs leaves it out."


def most_draws(n: int, settings: Settings) -> int:
    """For each chain. A draw stores omega and r for each result, mu, and a few statistics."""
    return defaults.MAX_STORED_DRAWS // (settings.chains * (2 * n + 6))


def check_size(problem: Problem, settings: Settings) -> None:
    limit = most_draws(problem.n, settings)
    if max(settings.draws, settings.tune) > limit:
        raise UserError(
            f"{settings.chains} chains of {max(settings.draws, settings.tune):,} draws for {problem.n:,} results "
            f"do not fit in memory. The most for --draws or --tune is {limit:,}; --engine exact needs no draws."
        )


def sample(
    family: Family, problem: Problem, parts: Parts, settings: Settings, numbers: tuple[int, ...], reporter: Reporter
) -> Draws:
    load_pymc()
    from sceptical_cli.engines.nuts import model_file
    from sceptical_cli.engines.nuts.graphs.compiler import compiled
    from sceptical_cli.engines.nuts.graphs.host import in_doubles
    from sceptical_cli.engines.nuts.joint import JointSampler
    from sceptical_cli.engines.nuts.recorder import Recorder
    from sceptical_cli.engines.nuts.sampler import Sampler
    from sceptical_cli.question.design import JointProblem

    with memory.advising(_LESS_MEMORY), in_doubles(), one_blas_thread(), hushed(), model_file.blamed_on(family):
        graph, data = model_file.build(family.file, problem, parts, settings.prior)
        family = model_file.declared(family, graph, data)
        recorder = compiled(lambda: Recorder(family, graph, data, settings), graph, family.file.read_bytes(), reporter)
        kind = JointSampler if isinstance(problem, JointProblem) else Sampler
        sampler = kind(family, recorder.target, problem, parts, settings)
        with reporter.task("Sampling", settings.chains * (settings.tune + settings.draws)) as advance:
            chains = parallel_map(sampler.run, range(settings.chains), cores=settings.cores, advance=advance)
        return recorder.draws(chains, problem, parts, numbers)


def judge(
    draws: Draws, known: Distribution | None, moments: int, gibbs: SamplerReport | None = None, name: str = "mu"
) -> SamplerReport:
    load_arviz()
    from sceptical_cli.engines.nuts.checks import check

    with hushed():
        return check(draws, known, moments, gibbs, name)
