"""Best tracks: reading them (`read`), what follows from them (`features`), and `selection`."""
