"""Candidate sites, their reach, the choice among them, and the proof of how good it is."""
