"""The fast path: mode, Laplace metric, NUTS, and more careful tries where that is not enough."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...data.errors import InputError
from ...data.progress import progress, timed
from ..options import Sampling
from .density import Density, density_of
from .diagnostics import MAX_R_HAT, MIN_ESS, Diagnostics, diagnose, summarise
from .jumps import proposal_for
from .nuts import Chains, halved
from .posterior import Posterior
from .problem import Problem
from .search import as_objective, first_guesses, generator, overdispersed
from .shear import straightened, with_shear
from .weights import NEGLIGIBLE, NOTABLE, visits, weighty, with_unweighed

ATTEMPTS = 4  # And one more where there are jumps to try.
MAX_THIN = 10
MAX_VALUES = 500_000_000  # Draws times observations: 2 GB of pointwise log likelihoods.


@dataclass(frozen=True)
class Effort:
    """Warm-up windows, the acceptance rate aimed at, and transitions for each kept draw.

    `method` is "gaussian" (NUTS that leans on a Gaussian), "jumps" (the same, but for an age
    curve's unknowns, which jump) or "leapfrog" (plain NUTS, with jumps too if there is a curve).
    """

    windows: tuple[int, ...] = (30, 70, 50)
    target: float = 0.8
    thin: int = 1
    method: str = "gaussian"

    def raised(self, found: Diagnostics, can_jump: bool = False) -> "Effort":
        """Jumps or smaller steps against divergences; longer runs against slow mixing."""
        ess = min(found.min_ess_bulk, found.min_ess_tail)
        if not found.divergences and ess > MIN_ESS / 2 and 2 * self.thin <= MAX_THIN:
            return replace(self, windows=(), thin=2 * self.thin)  # A near miss: go as far again.
        if can_jump and self.method == "gaussian":
            # If it mixed well, a few steps met a steep wall, as where overdispersion is near 0.
            mild = found.divergences and ess > 2.5 * MIN_ESS and self.target < _CAREFUL
            return replace(self, windows=(100,), target=_CAREFUL) if mild else _JUMPS
        target = 1 - (1 - self.target) / 4
        longer = max(2.5 * MIN_ESS / max(ess, 1), 2 if found.max_r_hat > MAX_R_HAT else 1)
        return Effort(
            (50, 150, 300, 100),
            target if found.divergences else max(self.target, 0.9),
            min(MAX_THIN, math.ceil(self.thin * longer)),
            "leapfrog",
        )


_CAREFUL = 0.98
_JUMPS = Effort((30, 100, 150, 50), 0.9, 1, "jumps")


def sample(problem: Problem, sampling: Sampling | None = None) -> Posterior:
    """Draw from the problem's posterior. Check `diagnostics.converged` before using the result."""
    sampling = sampling or Sampling()
    rng = generator(problem, sampling.seed)
    timings: dict[str, float] = {}
    progress("Compiling the model")
    with timed(timings, "compile"):
        density = density_of(problem)
        _refuse_excess(problem, density, sampling)
        guesses, data = first_guesses(problem, density, rng), with_shear(problem, density)
        density.posterior_gradient(guesses[0], data)
    progress("Finding the mode")
    with timed(timings, "mode"):
        data, peaks = straightened(problem, density, data, guesses)
        # Chains start in every mode, so that R-hat shows a posterior that they cannot cross.
        modes, rivals = (with_unweighed(weighty(peaks, x), peaks) for x in (NOTABLE, NEGLIGIBLE))
        objective = as_objective(density.posterior_gradient, data)
        starts = overdispersed(modes, sampling.chains, objective, rng)
    bending, best = density.coordinates(problem.curve_unknowns), modes[0]
    propose = partial(proposal_for, bending, rivals, guesses) if bending.any() else None

    def chains_for(method: str, earlier: Chains | None) -> Chains:
        """Chains that go on from the earlier ones, and keep what those have learned if they can."""
        if earlier and method != "jumps" and earlier.root.shape[1] == density.size:
            earlier.learn()
            return replace(earlier, gaussian=method == "gaussian")
        positions = earlier.positions if earlier else starts
        new = Chains(density, data, positions, best.position, best.root, rng, method != "leapfrog")
        if method == "jumps":
            new.root = best.root_given(bending)
        if propose and method != "gaussian":
            new.propose, new.proposal = propose, propose(None)
        return new

    names = [unknown.name for unknown in problem.unknowns]
    names += [name for name in density.deterministics if not density.dims(name)]
    effort = _JUMPS if propose and len(rivals) > 1 else Effort(target=problem.target_accept)
    attempts, chains, drawn = [], None, None
    while True:
        if effort.windows or chains is None:
            chains, drawn = chains_for(effort.method, chains), None
            progress("Compiling the sampler")
            with timed(timings, "compile"):
                chains.compile()
        stage = f"Sampling, try {len(attempts) + 1}" if attempts else "Sampling"
        with timed(timings, "sampling"):
            progress(stage, 0)
            report = partial(progress, stage)
            if drawn is None:
                chains.warm_up(effort.windows, effort.target)
                drawn = chains.draw(sampling.draws, effort.thin, report)
            else:
                drawn = halved(drawn, chains.draw(sampling.draws, effort.thin // 2, report))
            x, statistics = drawn
        with timed(timings, "diagnostics"):
            flat = density.evaluate(names, x.reshape(-1, density.size), problem.data)
            values = {k: v.reshape(*x.shape[:2], *v.shape[1:]) for k, v in flat.items()}
            summary = summarise(values, {k: _labels(problem, density, k) for k in names})
            found = diagnose(summary, statistics["diverging"])
        attempts.append({**asdict(effort), **asdict(found)})
        spent = len(attempts) == ATTEMPTS + bool(propose)
        if found.converged or spent or _hopeless(found, sampling, effort):
            assert chains.latest
            record = {"attempts": attempts, "jumps": chains.proposal is not None}
            record |= visits(peaks, np.concatenate(chains.latest[0]), density.folded)
            return Posterior(
                problem, density, sampling, x, values, statistics, summary, record, timings, rng
            )
        effort = effort.raised(found, can_jump=bool(propose))


def _labels(problem: Problem, density: Density, name: str) -> Any:
    return problem.coords[density.dims(name)[0]] if density.dims(name) else None


def _refuse_excess(problem: Problem, density: Density, sampling: Sampling) -> None:
    width = max(sum(len(problem.data[f"{x}_observed"]) for x in density.observed), 3 * density.size)
    if sampling.draws * sampling.chains * width > MAX_VALUES:
        raise InputError(
            f"{sampling.chains} chains of {sampling.draws:,} draws would store over "
            f"{MAX_VALUES:,} values. The limit for these data is "
            f"{MAX_VALUES // (width * sampling.chains):,} draws a chain."
        )


def _hopeless(found: Diagnostics, sampling: Sampling, effort: Effort) -> bool:
    """Too few draws were asked for, or the chains sit in separate modes."""
    too_few = sampling.draws * sampling.chains <= MIN_ESS and not found.divergences
    return too_few or (effort.method == "leapfrog" and found.max_r_hat > 1.3)
