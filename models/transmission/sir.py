"""One population in which infection gives immunity (Tobin 2012, eq. 3.1 and 4.6)."""

from ..flows import (
    ALL,
    CompartmentModel,
    Exit,
    Flow,
    Infection,
    Parameter,
    Parameters,
    Preset,
    State,
    Transition,
)
from . import vaccination


def flows(y: State, p: Parameters) -> list[Flow]:
    return [
        *vaccination.flows(y, p, entering=p.turnover),
        Infection("S", "I", rate=p.beta * p.partner_rate * y["I"]),
        Transition("I", "R", rate=p.clearance),
        Transition("R", "S", rate=p.immunity_waning),
        Exit(ALL, rate=p.turnover),
    ]


SIR = CompartmentModel(
    "sir",
    compartments=["S", "I", "R", "V"],
    infected=["I"],
    parameters={
        # Tobin's calibration needs a beta above 1, so that must be possible to set.
        "beta": Parameter(0.8, "transmission per partnership; above 1 it is no probability"),
        "partner_rate": Parameter(1.2, "new partners a year"),
        "clearance": Parameter(0.599, "clearance of infection, per year"),
        "turnover": Parameter(0.047, "entry to and exit from sexual activity, per year"),
        "immunity_waning": Parameter(0.0, "loss of natural immunity, per year"),
        **vaccination.parameters(),
    },
    flows=flows,
    outputs=lambda y, p: {"prevalence_overall": y["I"]},
    presets={"ireland": Preset("Tobin 2012, section 4.2.3, with the beta of 0.8 that she cites.")},
    programmes={"everyone": ["coverage"]},
    equations="""\
dS/dt = turnover (1 - coverage efficacy - S) - beta partner_rate I S + waning V + immunity_waning R
dI/dt = beta partner_rate I S - (clearance + turnover) I
dR/dt = clearance I - (immunity_waning + turnover) R
dV/dt = turnover coverage efficacy - (waning + turnover) V""",
)
