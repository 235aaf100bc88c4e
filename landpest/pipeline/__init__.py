"""Each job's stages, in order. Nothing is imported here, because advice must start fast."""
