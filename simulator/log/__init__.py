"""The SQLite log: its tables, the batched writer and queries."""
