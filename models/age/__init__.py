"""The age-structured transmission model, and the cancers that it drives."""

from .. import jax_settings as jax_settings
