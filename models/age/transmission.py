"""Two sexes by activity and age, with genital infection, natural immunity and an oral site.

Cohorts are one time step wide and age together, so vaccinated cohorts are never smeared into older
ones. Arrays have the axes (sex, activity, age), women first. States are shares within each.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from ..dynamics.reproduction import spectral_radius
from ..linear import solve


class Rates(NamedTuple):
    """Yearly rates. `bands` (band, step of age) marks the ages at which behaviour is the same."""

    step: Any  # Years.
    bands: Array
    survival: Array  # The population at each node of age, relative to that at entry.
    shares: Array  # (activity)
    partners: Array  # (sex, activity, band): exposures a year.
    preference: Array  # (women's band, men's band)
    beta: Array  # (sex): transmission to this sex, per exposure.
    clearance: Array  # (sex, band)
    immunity: Array  # (sex): the share of cleared infections that give immunity.
    immunity_waning: Array
    beta_oral: Array  # (sex): oral infection per exposure to a genital one.
    clearance_oral: Array  # (sex, band)
    efficacy: Array
    waning: Array


class State(NamedTuple):
    """Everybody else is susceptible. Oral infection overlaps these, and infects nobody."""

    infected: Array
    immune: Array
    protected: Array
    oral: Array


def contacts(rates: Rates) -> Array:
    """(sex, activity, band, partner's band): exposures a year, equal in total for both sexes.

    Each pair of bands gets the geometric mean of the partnerships that its two sides ask for.
    """
    offered = _offered(rates).sum(axis=1)
    liking = jnp.stack([rates.preference, rates.preference.T]) * offered[::-1, None, :]
    asked = offered[:, :, None] * liking / liking.sum(axis=2, keepdims=True)
    agreed = jnp.sqrt(asked * asked[::-1].transpose(0, 2, 1))
    return rates.partners[..., None] * (agreed / offered[:, :, None])[:, None]


def _offered(rates: Rates) -> Array:
    people = rates.bands @ _between(rates.survival)
    return rates.shares[None, :, None] * rates.partners * people[None, None, :]


def _between(nodes: Array) -> Array:
    return (nodes[..., 1:] + nodes[..., :-1]) / 2


def pool(rates: Rates, infected: Array) -> Array:
    """(sex, band): the chance that a partner from that band is infected."""
    people = _between(infected * rates.survival[None, None, :]) @ rates.bands.T
    exposing = rates.shares[None, :, None] * rates.partners * people
    return exposing.sum(axis=1) / _offered(rates).sum(axis=1)


def _catching(rates: Rates, exposure: Array) -> tuple[Array, ...]:
    """The chances of genital and of oral infection in one step, at each age."""
    return tuple(
        -jnp.expm1(-beta[:, None, None] * exposure * rates.step) @ rates.bands
        for beta in (rates.beta, rates.beta_oral)
    )


def _lasting(rates: Rates) -> tuple[Array, ...]:
    """At each site, the chances that an infection lasts a step: present at its start, or new."""
    both = (x[:, None, :] * rates.step for x in (rates.clearance, rates.clearance_oral))
    return tuple(term @ rates.bands for x in both for term in (jnp.exp(-x), -jnp.expm1(-x) / x))


def _advance(rates: Rates, y: State, chances: tuple[Array, ...]) -> State:
    """One step. Every term is a probability, so states stay positive."""
    caught, caught_oral, lasts, lasts_new, lasts_oral, lasts_new_oral = chances
    immunity = rates.immunity.reshape(2, *(1,) * (caught.ndim - 1))
    lapsing, waning = (-jnp.expm1(-x * rates.step) for x in (rates.immunity_waning, rates.waning))
    new = (1 - y.infected - y.immune - y.protected) * caught
    cleared = y.infected * (1 - lasts) + new * (1 - lasts_new)
    # Whoever becomes susceptible during the step is at risk for half of it.
    lapsed = lapsing * (y.immune + immunity * cleared / 2)
    again = ((1 - immunity) * cleared + lapsed + waning * y.protected) * caught / 2
    oral_new = (1 - y.protected) * (1 - y.oral) * caught_oral
    return State(
        y.infected * lasts + new * lasts_new + again * lasts_new,
        y.immune + immunity * (cleared + again * (1 - lasts_new)) - lapsed,
        y.protected * (1 - waning),
        y.oral * lasts_oral + oral_new * lasts_new_oral,
    )


def _exposure(matrix: Array, partners_infected: Array) -> Array:
    return (matrix * partners_infected[::-1, None, None, :]).sum(axis=-1)


def lifetime(rates: Rates, partners_infected: Array) -> State:
    """An unvaccinated cohort at every node of age, under a pool that does not change."""
    chances = _catching(rates, _exposure(contacts(rates), partners_infected)) + _lasting(rates)
    nobody = jnp.zeros(rates.partners.shape[:2])

    def older(y: State, at_this_age: tuple[Array, ...]) -> tuple[State, State]:
        y = _advance(rates, y._replace(protected=nobody), at_this_age)
        return y, y

    by_age = tuple(jnp.moveaxis(chance, -1, 0) for chance in chances)
    _, ages = jax.lax.scan(older, State(*[nobody] * 4), by_age)
    return State(*(jnp.moveaxis(jnp.concatenate([nobody[None], x]), 0, -1) for x in ages))


def endemic_pool(rates: Rates) -> Array:
    """The pool that reproduces itself, by Newton's method from above. NaN if that fails."""
    count = len(rates.bands)
    both, none = jnp.tile(jnp.eye(count), 2), jnp.zeros((count, count))

    def excess(x: Array) -> Array:
        return pool(rates, lifetime(rates, x.reshape(2, count)).infected).ravel() - x

    def matrix(linear: Any) -> Array:
        """Each sex's pool depends on the other's alone, so one pass gives a column for each."""
        women, men = jnp.split((jax.vmap(linear)(both) + both).T, 2)
        return jnp.block([[none, women], [men, none]]) - jnp.eye(2 * count)

    def newton(function: Any, start: Array) -> Array:
        def step(carry: tuple[Array, Array, int]) -> tuple[Array, Array, int]:
            x, _, steps = carry
            gap, linear = jax.linearize(function, x)
            move = -solve(matrix(linear), gap)
            new = jnp.maximum(x + jnp.where(move.sum() * gap.sum() < 0, gap, move), x / 10)
            return new, jnp.abs(new - x).max(), steps + 1

        def unsettled(carry: tuple[Array, Array, int]) -> Array:
            return (carry[1] > 1e-6) & (carry[2] < 60)  # The next step would be its square.

        start = jax.lax.fori_loop(0, 8, lambda _, x: x + function(x), start)  # Far cheaper steps.
        x, last, _ = jax.lax.while_loop(unsettled, step, (start, jnp.array(jnp.inf), 0))
        return jnp.where(last <= 1e-6, x, jnp.nan)

    found = jax.lax.custom_root(
        excess, jnp.full(2 * count, 0.2), newton, lambda linear, b: solve(matrix(linear), b)
    )
    return found.reshape(2, count)


def simulate(rates: Rates, before: Array, coverage: Array, herd: Any = True) -> State:
    """(time, sex, age): population averages at each node of time, from the endemic pool `before`.

    `coverage` (time, sex, age) is the share ever vaccinated, and never falls within a cohort.
    Vaccination protects those not infected when they get it. Without `herd`, the pool stays put.
    """
    matrix, lasting, start = contacts(rates), _lasting(rates), lifetime(rates, before)
    taken = rates.efficacy * coverage
    earlier = jnp.pad(taken[:-1, :, :-1], ((0, 0), (0, 0), (1, 0)))
    uptake = (taken[1:] - earlier) / jnp.maximum(1 - earlier, 1e-12)

    def step(carry: tuple[Array, Array], share: Array) -> tuple[tuple[Array, Array], Array]:
        y, previous = State(*carry[0]), carry[1]
        now = jnp.where(herd, pool(rates, y.infected), before)
        # The pool at mid-step, extrapolated so as to stay positive: second order in the step.
        middle = now * (1 + (now - previous) / (now + previous + 1e-100))
        chances = _catching(rates, _exposure(matrix, middle)) + lasting
        y = _advance(rates, State(*carry[0][..., :-1]), chances)
        y = State(*jnp.pad(jnp.stack(y), ((0, 0), (0, 0), (0, 0), (1, 0))))
        reached = share[:, None, :]
        protected = y.protected + reached * (1 - y.infected - y.protected)
        stacked = jnp.stack(y._replace(immune=y.immune * (1 - reached), protected=protected))
        return (stacked, now), averaged(stacked)

    def averaged(y: Array) -> Array:
        return (y * rates.shares[None, None, :, None]).sum(axis=2)

    _, path = jax.lax.scan(step, (jnp.stack(start), before), uptake)
    return State(*jnp.concatenate([averaged(jnp.stack(start))[None], path]).swapaxes(0, 1))


def reproduction_number(rates: Rates, protected: Array) -> Array:
    """Per generation, for each row of `protected` (row, sex, age), were that profile to last."""
    lasts, lasts_new, *_ = _lasting(rates)
    decay = jnp.pad(jnp.cumsum(jnp.log(lasts[:, 0]), axis=-1), ((0, 0), (1, 0)))
    later = jnp.tri(decay.shape[1] - 1, decay.shape[1]) == 0  # (step of infection, node)
    alive = jnp.exp(jnp.where(later[None], decay[:, None, :] - decay[:, 1:, None], -jnp.inf))
    infected = alive * lasts_new[:, 0, :, None] * rates.survival[None, None, :]
    into = _between(infected) @ rates.bands.T  # (sex, step of infection, band)
    weight = rates.shares[None, :, None] * rates.partners / _offered(rates).sum(axis=1)[:, None]
    caught = jnp.einsum("s,skgh,ga->skah", rates.beta * rates.step, contacts(rates), rates.bands)
    kernel = jnp.einsum("sab,skb,skah->sabh", into, weight, caught)
    halves = jnp.einsum("tsa,sabh->tsbh", 1 - protected[..., :-1], kernel)
    return jnp.sqrt(jax.vmap(spectral_radius)(halves[:, 0] @ halves[:, 1]))
