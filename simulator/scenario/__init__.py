"""The validated, immutable description of a run."""
