"""A parser for each format of track file; `detect` chooses among them."""
