"""Logistic age-cohort and age-period models of prevalence (Brouwer 2015, 3.2.3)."""
