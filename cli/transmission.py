"""The commands that take a transmission model at fixed values."""

from typing import Annotated

from typer import Argument, Option

from .. import inference
from ..data.errors import InputError
from . import flags
from .console import note, result, show

Model = Annotated[str, Argument(metavar="MODEL", help="A model's name, such as two-sex.")]
Preset = Annotated[str | None, Option(help="Named parameter values, such as ireland.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="A parameter; commas part groups. Repeatable."),
]


def analyse(model: Model, preset: Preset = None, settings: Set = None) -> None:
    """Print R0, the equilibrium and its stability, as JSON."""
    from ..inference.runs.store import to_json

    result(to_json(inference.analyse(model, preset, _settings(model, preset, settings))))


def simulate(
    model: Model,
    preset: Preset = None,
    settings: Set = None,
    years: Annotated[int, Option(help="How many years to simulate.")] = 100,
) -> None:
    """Print prevalence by year as CSV, the controls starting in year 0."""
    show(inference.simulate(model, preset, _settings(model, preset, settings), years))


def sensitivity(model: Model, preset: Preset = None, settings: Set = None) -> None:
    """Print derivatives and elasticities of R0 and the equilibrium, as CSV."""
    show(inference.sensitivity(model, preset, _settings(model, preset, settings)))


def bifurcation(
    model: Model,
    parameter: Annotated[str, Option(metavar="NAME", help="The parameter to vary.")],
    low: Annotated[float, Option("--from", help="Its least value.")],
    high: Annotated[float, Option("--to", help="Its greatest value.")],
    preset: Preset = None,
    settings: Set = None,
) -> None:
    """Print the equilibria over a range of one parameter, with their stability, as CSV."""
    values = _settings(model, preset, settings)
    show(inference.bifurcation(model, parameter, (low, high), preset, values))


def _settings(model: str, preset: str | None, items: list[str] | None) -> dict[str, list[float]]:
    """The --set flags as numbers, checked before JAX is imported; and a note on the preset."""
    from ..inference.transmission.values import find_model, resolve

    settings = {}
    for name, text in flags.pairs(items, "--set").items():
        try:
            settings[name] = [float(part) for part in text.strip("[]").split(",")]
        except ValueError:
            raise InputError(f"cannot read --set {name}={text}. Give a number, like 0.8.") from None
    resolve(find_model(model), preset, settings)
    if preset:
        note(f"Preset {preset}: {find_model(model).presets[preset].about}")
    return settings
