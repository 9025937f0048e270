"""The choices that define a transmission study: targets, priors and scenarios."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from ...data.errors import InputError, unknown_name
from ...models.flows import CompartmentModel, Value
from ..options import BadKey, Options
from ..priors import Prior, Unknown
from .targets import Target
from .values import LIMITS, MAX_YEARS, find_model, output_names, resolve

Setting = dict[str, Any]
ModelChoice = Annotated[
    str | CompartmentModel,
    PlainValidator(lambda model: model if isinstance(model, CompartmentModel) else str(model)),
    PlainSerializer(lambda model: getattr(model, "name", model)),
]
BASELINE = "Baseline"


class Scenario(Options):
    """Parameter values that take effect in year 0."""

    name: str = Field(min_length=1)
    set: Setting


class TransmissionOptions(Options):
    """A model, what to calibrate it to, and which scenarios to project.

    Every parameter in `calibrate` or `priors` is estimated; those without a prior get a default
    one around their value.
    """

    model: ModelChoice = "two-sex"
    preset: str | None = None
    set: Setting = Field(default_factory=dict)
    calibrate: list[str] = Field(default_factory=list)
    priors: dict[str, str] = Field(default_factory=dict)
    targets: list[Target] = Field(min_length=1)
    scenarios: list[Scenario] | None = None
    years: int = Field(default=50, ge=1, le=MAX_YEARS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        outputs = output_names(self.definition, self.values())
        if not self.unknowns():
            raise InputError("nothing is to be estimated. List parameters in calibrate or priors.")
        for i, target in enumerate(self.targets):
            if target.quantity not in outputs:
                message = unknown_name("quantity", target.quantity, outputs)
                raise BadKey(("targets", i, "quantity"), message)
        taken = [BASELINE]
        for i, scenario in enumerate(self.scenarios or []):
            if scenario.name in taken:
                message = f"the name '{scenario.name}' is taken. Choose another."
                raise BadKey(("scenarios", i, "name"), message)
            taken.append(scenario.name)
            try:
                self.changes(scenario)
            except BadKey as error:
                raise BadKey(("scenarios", i, *error.location), str(error)) from None
        return self

    @property
    def definition(self) -> CompartmentModel:
        return find_model(self.model)

    def values(self) -> dict[str, Value]:
        return resolve(self.definition, self.preset, self.set)

    def changes(self, scenario: Scenario) -> dict[str, Value]:
        """The scenario's settings, checked."""
        values = resolve(self.definition, self.preset, self.set | scenario.set)
        return {name: values[name] for name in scenario.set}

    def projected(self) -> list[Scenario]:
        """The scenarios asked for; by default, 80% coverage in each of the model's programmes."""
        if self.scenarios is not None:
            return self.scenarios
        return [
            Scenario(name=f"80% of {name}", set=dict.fromkeys(coverages, 0.8))
            for name, coverages in self.definition.programmes.items()
        ]

    def unknowns(self) -> tuple[Unknown, ...]:
        values, found = self.values(), []
        for name in dict.fromkeys([*self.calibrate, *self.priors]):
            try:
                found.append(_unknown(self.definition, name, values, self.priors.get(name)))
            except InputError as error:
                location = ("priors", name) if name in self.priors else ("calibrate",)
                raise BadKey(location, str(error)) from None
        return tuple(found)


def _unknown(
    model: CompartmentModel, name: str, values: dict[str, Value], text: str | None
) -> Unknown:
    scalars = [
        key
        for key, each in model.parameters.items()
        if each.kind != "switch" and not isinstance(each.default, tuple)
    ]
    if name not in scalars:
        raise InputError(unknown_name("parameter to estimate", name, scalars))
    parameter, value = model.parameters[name], values[name]
    assert not isinstance(value, tuple)
    low, high = LIMITS[parameter.kind]
    if text is not None:
        prior = Prior.parse(text)
    elif parameter.kind == "signed":
        prior = Prior("uniform", (low, high))
    elif not low < value < high:
        raise InputError(f"{name} is {value:g}, which gives no default prior. Add one in priors.")
    elif parameter.kind == "proportion":
        prior = Prior("beta", (1 + 10 * value, 1 + 10 * (1 - value)))
    else:
        prior = Prior("lognormal", (value, 0.3))
    return Unknown(name, prior, parameter.meaning, (low, high)).with_prior(prior)
