"""From fixes to tables: the `core`, the `paper`, tests of `predictors`, and `chain_fit`."""
