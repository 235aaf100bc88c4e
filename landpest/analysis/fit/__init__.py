"""Estimate the model's equations from field counts."""
