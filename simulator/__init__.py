"""satops."""
