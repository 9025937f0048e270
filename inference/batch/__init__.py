"""Fit every stratum of a registry table, on a Dask cluster."""
