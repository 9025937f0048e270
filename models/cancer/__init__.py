"""Cancer hazards. Ages are in years, and rates per person-year."""

from .. import jax_settings as jax_settings
from . import armitage_doll as armitage_doll
from . import infection as infection
from . import three_stage as three_stage
from . import tsce as tsce
