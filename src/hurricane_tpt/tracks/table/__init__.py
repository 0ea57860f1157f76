"""The tolerant reader of plain tables, from their text to raw fixes."""
