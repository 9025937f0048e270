"""Where downloads and compiled code are kept between runs."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`HPVFIT_CACHE` if it is set, else the user's cache folder."""
    return Path(os.environ.get("HPVFIT_CACHE") or platformdirs.user_cache_dir("hpvfit"))
