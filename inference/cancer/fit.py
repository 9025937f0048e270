"""Fit one cancer model to one table."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...data.registry.read import TableSource, read_table
from ...data.registry.table import RegistryTable
from ..likelihoods import draw_counts
from ..mcmc.problem import Problem
from ..mcmc.sampler import sample
from ..options import Sampling
from ..runs.run import Run
from . import tables
from .layout import Layout
from .mle import maximise
from .model import build
from .options import CancerOptions


def cancer_model(table: TableSource, options: CancerOptions | None = None) -> Problem:
    """The model, unfitted. Print it to see its priors, or call `.pymc()` for the `pm.Model`."""
    return build(read_table(table).informative(), options or CancerOptions())[0]


def fit_cancer(
    table: TableSource,
    options: CancerOptions | None = None,
    sampling: Sampling | None = None,
    *,
    mle: bool = False,
) -> Run:
    """Sample the posterior or, with `mle`, maximise the likelihood."""
    table = read_table(table).informative()
    options, sampling = options or CancerOptions(), sampling or Sampling()
    problem, layout = build(table, options.model_copy(update={"priors": {}}) if mle else options)
    if mle:
        run = maximise(problem, table, layout, sampling.seed)
    else:
        run = _sampled(problem, table, layout, sampling)
    run.notes += [*table.notes, *layout.notes]
    if mle and options.priors:
        run.notes.append("Maximum likelihood takes no account of the priors that were given.")
    run.record |= {
        "study": {"cancer": options.model_dump() | {"mle": mle}, "sampling": sampling.model_dump()},
        "model": options.model_dump(include=set(CancerOptions.model_fields)),
        "inputs": table.inputs,
        "table": describe(table),
        "splines": {axis: asdict(spline) for axis, spline in layout.splines.items()},
        "simulated": table.simulated,
    }
    return run


def describe(table: RegistryTable) -> dict[str, Any]:
    """The table's size and ranges, inclusive."""
    cells = table.cells
    return {
        "cells": len(cells),
        "cases": cells.cases.sum(),
        "suppressed": cells.cases.isna().sum(),
        "ages": [cells.age_start.min(), cells.age_end.max() - 1],
        "years": [cells.year_start.min(), cells.year_end.max() - 1],
    }


def _sampled(problem: Problem, table: RegistryTable, layout: Layout, sampling: Sampling) -> Run:
    posterior = sample(problem, sampling)
    hazard = posterior.evaluate(["hazard"])
    expected = posterior.evaluate(["expected_cases"], spaced=True)["expected_cases"]
    spread = posterior.values.get("overdispersion")
    spread = None if spread is None else spread[:, posterior.spaced()].reshape(-1, 1)
    replicated = draw_counts(posterior.rng, expected, spread)
    run = posterior.to_run("cancer", table.title, replicated, hazard)
    slopes = {axis: posterior.flat(f"{axis}_slope") for axis in layout.splines}
    run.tables |= tables.curves(table.cells, layout, problem, hazard["hazard"], slopes, expected)
    run.tables["predictive"], check = tables.predictive(table.cells, expected, spread, replicated)
    run.record["predictive"] = check
    run.cautions += tables.misfit(check, poisson=spread is None)
    run.cautions += tables.plateau(np.median(posterior.flat("sojourn_time")), table.cells)
    return run
