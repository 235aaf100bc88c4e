"""All writing: the run folder, maps, styles and the report."""
