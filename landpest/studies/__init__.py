"""The published results, recomputed with the equations that a county run uses."""
