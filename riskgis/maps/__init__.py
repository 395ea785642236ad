"""Static maps, the interactive map, plots and the report."""
