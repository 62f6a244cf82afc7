"""A run in formats that other tools read. Each module turns a `Selection` into the text of a file."""
