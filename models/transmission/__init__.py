"""The built-in transmission models. They use plain arithmetic, and import no JAX."""
