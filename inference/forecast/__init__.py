"""Forecasts of cancer incidence with stochastic trends, and their backtests."""
