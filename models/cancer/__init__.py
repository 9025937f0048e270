"""Cancer hazards. Ages are in years, and rates per person-year."""

from .. import jax_settings as jax_settings
from . import tsce as tsce
