"""The `hpvfit` command: argument parsing, progress and exit codes."""

from .app import main

__all__ = ["main"]
