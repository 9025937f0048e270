"""Type names for arrays, usable without importing JAX."""

from typing import Any, TypeAlias

# A float, a NumPy array, a JAX array or a JAX tracer: whatever supports arithmetic.
Numeric: TypeAlias = Any
