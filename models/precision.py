"""Importing this module puts JAX in float64, for the whole process.

Hazards span twenty orders of magnitude, and NUTS takes differences of log densities that sum
millions of cases. float32 gives wrong answers in both.
"""

import jax

jax.config.update("jax_enable_x64", True)
