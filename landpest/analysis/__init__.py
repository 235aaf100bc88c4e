"""Questions asked of the model: advice, risk, sensitivity, resistance, farm layouts and fitting."""
