from .bundled import bundled_studies as bundled_studies
from .bundled import init_study as init_study
from .errors import InputError as InputError
from .registry.read import read_table as read_table
from .registry.table import RegistryTable as RegistryTable
