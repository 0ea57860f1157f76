"""How well the chains fit the tracks, and the routes to RI."""
