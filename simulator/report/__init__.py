"""The HTML report, plots and exports, made from a log alone."""
