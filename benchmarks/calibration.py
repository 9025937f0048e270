"""Simulation-based calibration at full length, from the default and the quickstart's priors.

Usage: calibration.py [FOLDER], to store each check's report there.
"""

import sys
from pathlib import Path

from hpvfit.inference import (
    CancerOptions,
    Problem,
    Sampling,
    cancer_model,
    check_calibration,
    simulate_table,
    study_models,
)
from hpvfit.reports import publish


def check(label: str, model: Problem, replicates: int, truth: Problem | None = None) -> None:
    run = check_calibration(model, replicates, Sampling(draws=800, chains=2), truth=truth)
    for folder in sys.argv[1:]:
        publish(run, Path(folder, label.split(",")[0]))
    table = run.tables["summary"]
    print(
        f"{label}: {table.passed.sum()} of {len(table)} pass; coverage {table.coverage.min():.3f} "
        f"to {table.coverage.max():.3f}; least p of ranks {table.p_uniform.min():.2g}; "
        f"{run.record['unconverged']} of {replicates} not converged"
    )


def main() -> None:
    cells = simulate_table(8.72e-4, -0.223, 1.25e-6, cases=35_349).cells
    groups = cells.groupby([cells.age_start // 5 * 5, (cells.year_start + 2) // 5 * 5 - 2])
    cells = groups[["cases", "person_years"]].sum().reset_index()
    cells = cells.assign(age_end=cells.age_start + 5, year_end=cells.year_start + 5)
    negbin, poisson = (
        cancer_model(cells, CancerOptions(likelihood=x)) for x in ("negbin", "poisson")
    )
    check("TSCE-APC", negbin, 200)
    check("Two-sex", study_models("quickstart")["transmission"], 200)
    check("Poisson, on overdispersed counts", poisson, 200, negbin)


if __name__ == "__main__":
    main()
