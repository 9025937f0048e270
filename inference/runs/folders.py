"""Replace a folder or a file so that an interruption leaves the old one or the new one, whole."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.{suffix}")


def is_staged(path: Path) -> bool:
    """Whether this is what a killed `replace_text` leaves."""
    return bool(re.fullmatch(r"\..+\.[0-9a-f]{8}\.partial", path.name)) and path.is_file()


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """An empty folder to fill, which takes the place of `folder` if the block ends normally."""
    folder = folder.resolve()
    staging, previous = _beside(folder, "partial"), _beside(folder, "previous")
    staging.mkdir(parents=True)
    try:
        yield staging
        for path in staging.rglob("*"):
            if path.is_file():
                _flush(path)
        if folder.exists():
            folder.rename(previous)
        staging.rename(folder)
    finally:
        if previous.exists() and not folder.exists():
            previous.rename(folder)
        for leftover in (staging, previous):
            shutil.rmtree(leftover, ignore_errors=True)


def replace_text(path: Path, text: str) -> None:
    """Write one file of a stored run."""
    staging = _beside(path, "partial")
    try:
        staging.write_text(text, encoding="utf-8")
        _flush(staging)
        staging.replace(path)
    finally:
        staging.unlink(missing_ok=True)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())
