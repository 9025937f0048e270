"""The built-in models, by name."""

from .cervical import CERVICAL
from .reinfection import REINFECTION
from .screening import SCREENING
from .sir import SIR
from .two_sex import TWO_SEX
from .two_site import TWO_SITE, TWO_SITE_TWO_SEX

_ALL = [SIR, TWO_SEX, TWO_SITE, TWO_SITE_TWO_SEX, CERVICAL, *SCREENING, *REINFECTION]
MODELS = {model.name: model for model in _ALL}
