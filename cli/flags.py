"""The flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..data.errors import InputError

if TYPE_CHECKING:
    from ..inference.options import Sampling

Output = Annotated[Path, Option("--output", "-o", metavar="DIR", help="Folder for the results.")]
Seed = Annotated[int | None, Option(help="Seed of the random numbers (default 0).")]
Draws = Annotated[int | None, Option(help="Draws for each chain (default 1000).")]
Chains = Annotated[int | None, Option(help="Number of chains (default 4).")]
NoReport = Annotated[bool, Option("--no-report", help="Store the results, but draw no report.")]

File = Annotated[Path, Argument(metavar="FILE", help="A registry table.")]
Where = Annotated[
    list[str] | None, Option(metavar="COLUMN=VALUE", help="Keep these rows only. Repeatable.")
]
SumOver = Annotated[
    list[str] | None, Option(metavar="COLUMN", help="Add up this column's strata. Repeatable.")
]
Ages = Annotated[str | None, Option(metavar="FIRST-LAST", help="Ages to keep, inclusive.")]
Years = Annotated[str | None, Option(metavar="FIRST-LAST", help="Years to keep, inclusive.")]


def pairs(items: list[str] | None, flag: str) -> dict[str, str]:
    """Repeated NAME=VALUE flags as a dictionary."""
    found = {}
    for item in items or []:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"cannot read {flag} '{item}'. Write {flag} NAME=VALUE.")
        if name in found:
            raise InputError(f"{flag} gives {name} twice. Give it once.")
        found[name] = value
    return found


def given(**flags: Any) -> dict[str, Any]:
    """The flags that the user set, so that defaults stand in one place: the library."""
    return {name: value for name, value in flags.items() if value is not None}


def sampling(seed: int | None, draws: int | None, chains: int | None) -> "Sampling":
    from ..inference.options import Sampling

    return Sampling.checked(given(seed=seed, draws=draws, chains=chains))
