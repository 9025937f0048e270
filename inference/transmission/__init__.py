"""Analysing, calibrating and projecting transmission models."""
