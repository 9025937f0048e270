"""The built-in models, by name."""

from .two_sex import TWO_SEX

MODELS = {model.name: model for model in [TWO_SEX]}
