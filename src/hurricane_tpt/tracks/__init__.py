"""Best tracks: `read` them, `join` values to them, and find their `features` and `selection`.

Reading goes in three steps. `formats` hands each file to its parser, which gives `rows`; a table
passes through `header`, `sheet` and `columns` on the way. `values` brings the rows to one
convention. Then `identity`, `twins` and `plausibility` check what they mean.
"""
