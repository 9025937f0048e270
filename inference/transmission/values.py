"""From a model's name, a preset and the user's settings to checked parameter values."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...data.errors import unknown_name
from ...models.flows import CompartmentModel, Parameter, Parameters, Value
from ...models.transmission.catalogue import MODELS
from ..options import BadKey

Settings = Mapping[str, float | Sequence[float]]

MAX_YEARS = 1000
LIMITS = {
    "rate": (0.0, math.inf),
    "proportion": (0.0, 1.0),
    "shares": (0.0, 1.0),
    "signed": (-1.0, 1.0),
    "switch": (0.0, 1.0),
}


def find_model(model: str | CompartmentModel) -> CompartmentModel:
    if isinstance(model, CompartmentModel):
        return model
    if model not in MODELS:
        raise BadKey(("model",), unknown_name("model", model, MODELS))
    return MODELS[model]


def resolve(
    model: CompartmentModel, preset: str | None = None, settings: Settings | None = None
) -> dict[str, Value]:
    """The defaults, then the preset, then the settings."""
    if preset is not None and preset not in model.presets:
        raise BadKey(("preset",), unknown_name(f"{model.name} preset", preset, model.presets))
    values = model.defaults() | dict(model.presets[preset].values if preset else {})
    for name, value in (settings or {}).items():
        if name not in model.parameters:
            raise BadKey(("set", name), unknown_name("parameter", name, model.parameters))
        values[name] = _checked(name, model.parameters[name], value)
    lengths = {name: len(value) for name, value in values.items() if isinstance(value, tuple)}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {count}" for name, count in lengths.items())
        raise BadKey(("set",), f"give one value for each group in every list: {found}.")
    return values


def output_names(model: CompartmentModel, values: Mapping[str, Value]) -> list[str]:
    """What the model can be observed by. It takes no JAX to find out."""
    arrays = {name: np.asarray(value) for name, value in values.items()}
    shape = np.broadcast_shapes(*(value.shape for value in arrays.values()))
    state = dict.fromkeys(model.compartments, np.ones(shape))
    with np.errstate(all="ignore"):
        return list(model.outputs(state, Parameters(**arrays)))


def _checked(name: str, parameter: Parameter, given: float | Sequence[float]) -> Value:
    def refuse(reason: str) -> BadKey:
        return BadKey(("set", name), f"{name} = {str(given).strip('[]')} is not allowed: {reason}.")

    try:
        numbers = np.atleast_1d(np.asarray(given, float))
    except (TypeError, ValueError):
        raise refuse("give numbers") from None
    is_list = isinstance(parameter.default, tuple)
    if numbers.ndim > 1 or not numbers.size or (numbers.size > 1 and not is_list):
        raise refuse("give one number for each group" if is_list else "give one number")
    low, high = LIMITS[parameter.kind]
    if not (np.isfinite(numbers) & (numbers >= low) & (numbers <= high)).all():
        if parameter.kind == "proportion":
            raise refuse("it is a proportion from 0 to 1, so write 80% as 0.8")
        raise refuse(f"it must be from {low:g} to {high:g}" if high == 1 else "give 0 or more")
    if parameter.kind == "switch" and numbers[0] not in (0, 1):
        raise refuse("give 0 or 1")
    if parameter.kind == "shares" and (abs(numbers.sum() - 1) > 1e-6 or numbers.min() == 0):
        raise refuse("the shares must each be above 0, and sum to 1")
    return tuple(numbers.tolist()) if is_list else float(numbers[0])
