"""Everything that derives from a list of flows: equilibria, R0 and trajectories."""

from .. import jax_settings as jax_settings
