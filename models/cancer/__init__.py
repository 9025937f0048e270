"""Cancer hazards. Ages are in years, and rates per person-year."""

from .. import precision as precision
from . import tsce as tsce
