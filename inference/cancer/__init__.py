"""Fitting hazards with period and cohort effects to registry tables."""
