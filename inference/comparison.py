"""Rank fits to the same observations by PSIS-LOO."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from .compat import psis_loo
from .runs.run import Caution, Run

MAX_PARETO_K = 0.7


@dataclass(frozen=True, eq=False)
class Loo:
    """Each observation's expected log predictive density and Pareto k, and the fit's p_loo."""

    elpd: np.ndarray
    pareto_k: np.ndarray
    effective_parameters: float


def loo(run: Run) -> Loo:
    assert run.draws is not None
    (values,) = (each.to_numpy() for each in run.draws["log_likelihood"].data_vars.values())
    elpd, pareto_k = psis_loo(values)
    flat = values.reshape(-1, values.shape[-1])
    within = np.asarray(logsumexp(flat, axis=0), float) - np.log(len(flat))
    return Loo(elpd, pareto_k, float((within - elpd).sum()))


def ranking(scores: Mapping[str, Loo]) -> pd.DataFrame:
    """Best first. A difference's standard error comes from the paired observations."""
    ordered = sorted(scores.items(), key=lambda item: -item[1].elpd.sum())
    rows = []
    for name, score in ordered:
        behind, root = score.elpd - ordered[0][1].elpd, np.sqrt(len(score.elpd))
        rows.append(
            {
                "model": name,
                "elpd_loo": score.elpd.sum(),
                "se": root * score.elpd.std(),
                "elpd_diff": behind.sum(),
                "diff_se": root * behind.std(),
                "p_loo": score.effective_parameters,
                "high_pareto_k": int((score.pareto_k > MAX_PARETO_K).sum()),
            }
        )
    names = ["model", "elpd_loo", "se", "elpd_diff", "diff_se", "p_loo", "high_pareto_k"]
    return pd.DataFrame(rows, columns=names).astype(dict.fromkeys(names[1:], float))


def pareto_cautions(table: pd.DataFrame) -> list[Caution]:
    doubtful = table[table.high_pareto_k > 0]
    if doubtful.empty:
        return []
    counts = zip(doubtful.model, doubtful.high_pareto_k, strict=True)
    which = ", ".join(f"{name} ({count:.0f})" for name, count in counts)
    text = (
        f"Some observations have a Pareto k above {MAX_PARETO_K}, so LOO is too hopeful: {which}."
    )
    return [Caution(text, "Do not rely on small differences between these models.")]
