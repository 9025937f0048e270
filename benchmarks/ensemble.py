"""R0, the equilibrium and a 100-year trajectory for 5,000 sets of `cervical`, against SciPy.

The SciPy loop is timed on every fiftieth set. Its right-hand side is three matrix products,
which is about as fast as plain NumPy gets. Errors are against a far tighter solution.
"""

import time

import numpy as np
from scipy import integrate, optimize

from hpvfit.inference import Ensemble
from hpvfit.models import ALL, MODELS, Exit, Infection, Transition
from hpvfit.models.flows import Parameters

MODEL, COUNT, EVERY, YEARS = MODELS["cervical"], 5000, 50, np.arange(101.0)
NAMES = list(MODEL.compartments)
INFECTED = np.isin(NAMES, MODEL.infected)


def ours(draws: dict) -> np.ndarray:
    sets = Ensemble(MODEL, {}, draws)
    free = sets.uncontrolled()
    course = sets.trajectory(free.equilibrium()[0], YEARS)[1]["prevalence_female"]
    return np.column_stack([free.reproduction_number(), course])


def matrices(values: dict) -> tuple:
    """dy/dt = births + linear y + (contact . y) infection y."""
    p, size = Parameters(**values), len(NAMES)
    linear, infection = np.zeros((size, size)), np.zeros((size, size))
    for flow in MODEL.flows({name: float(name == "A0") for name in NAMES}, p):
        if isinstance(flow, Transition | Exit):
            matrix = infection if isinstance(flow, Infection) else linear
            for i in range(size) if flow.source == ALL else [NAMES.index(flow.source)]:
                matrix[i, i] -= flow.rate
                if isinstance(flow, Transition):
                    matrix[NAMES.index(flow.target), i] += flow.rate
    linear[0, -1] += p.cancer_mortality
    weights = {"A": 1, "I": p.infectivity_aware, "V": p.infectivity_vaccinated}
    return (
        p.turnover * np.eye(size)[0],
        linear,
        np.array([weights.get(x[0], 0) for x in NAMES]),
        infection,
    )


def with_scipy(values: dict, tolerance: float) -> np.ndarray:
    def derivative(_: float, y: np.ndarray, births, linear, contact, infection) -> np.ndarray:  # noqa: ANN001
        return births + linear @ y + (contact @ y) * (infection @ y)

    free = matrices(MODEL.uncontrolled(values))
    block = np.ix_(INFECTED, INFECTED)
    r0 = abs(
        np.linalg.eigvals(np.outer(free[3][:, 0], free[2])[block] @ np.linalg.inv(-free[1][block]))
    ).max()
    rough = integrate.solve_ivp(derivative, (0, 1000), np.full(13, 1 / 13), "LSODA", args=free).y[
        :, -1
    ]
    start = (
        optimize.root(lambda y: derivative(0, y, *free), rough, tol=1e-13).x
        if r0 > 1
        else np.eye(13)[0]
    )
    settings = {"args": matrices(values), "rtol": tolerance, "atol": tolerance * 1e-4}
    path = integrate.solve_ivp(derivative, (0, 100), start, "LSODA", YEARS, **settings).y
    return np.append(r0, path[2:-1].sum(axis=0))


def main() -> None:
    rng, defaults = np.random.default_rng(0), MODEL.defaults()
    draws = {name: value * rng.uniform(0.8, 1, COUNT) for name, value in defaults.items()}
    times = []
    for _ in range(2):
        start = time.perf_counter()
        found = ours(draws)[::EVERY]
        times.append(time.perf_counter() - start)
    rows = [{name: each[i] for name, each in draws.items()} for i in range(0, COUNT, EVERY)]
    exact = np.array([with_scipy(row, 1e-12) for row in rows])
    error = abs(found - exact).max()
    for tolerance in (1e-7, 1e-8, 1e-9, 1e-10, 1e-11):
        start = time.perf_counter()
        theirs = abs(np.array([with_scipy(row, tolerance) for row in rows]) - exact).max()
        loop = EVERY * (time.perf_counter() - start)
        if theirs < 2 * error:
            break
    print(f"hpvfit: {times[1]:.2f} s ({times[0]:.1f} s with compilation), error {error:.1e}")
    print(f"SciPy:  {loop:.1f} s, error {theirs:.1e}")
    print(f"Ratio:  {loop / times[1]:.1f} ({loop / times[0]:.1f} with compilation)")


if __name__ == "__main__":
    main()
