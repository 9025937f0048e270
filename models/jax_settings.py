"""Importing this module changes two settings of JAX, for the whole process.

float64: hazards span twenty orders of magnitude, and NUTS takes differences of log densities that
sum millions of cases. float32 gives wrong answers in both.

Fused loops: XLA then compiles a loop over small arrays as one kernel, which triples the speed of
NUTS. It reads this option from the environment alone, once, when JAX first computes.
"""

import os

import jax

jax.config.update("jax_enable_x64", True)

_flags = os.environ.get("XLA_FLAGS", "")
if "xla_backend_extra_options" not in _flags:
    _option = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=100000000"
    os.environ["XLA_FLAGS"] = f"{_flags} {_option}".strip()
