"""From fixes to tables: the `study`, the `paper` and the `evidence`."""
