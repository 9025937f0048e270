"""The studies that ship with the package."""

from pathlib import Path

from .errors import InputError, unknown_name

FOLDER = Path(__file__).parent / "studies"


def bundled_studies() -> dict[str, Path]:
    """Each bundled study's file, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def init_study(name: str, path: str | Path | None = None) -> Path:
    """Write a bundled study, with its comments, to `path` (NAME.toml). Never overwrites."""
    studies = bundled_studies()
    if name not in studies:
        raise InputError(unknown_name("bundled study", name, studies))
    target = Path(path or f"{name}.toml")
    try:
        with target.open("xb") as file:
            file.write(studies[name].read_bytes())
    except FileExistsError:
        raise InputError(f"{target} exists already. Move it, or name another file.") from None
    return target
