"""How sure a run is: spray policies, uncertain parameters, failed assumptions and resistance."""
