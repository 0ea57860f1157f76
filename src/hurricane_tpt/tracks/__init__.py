"""Best tracks: `read` them, `join` values to them, and find their `features` and `selection`.

Reading goes in three steps. A parser in `formats`, or the reader of a plain `table`, gives
`raw_fixes`. `conventions` brings their values to one convention. Then `checks` asks what they mean.
`assemble` reads and joins for a run, and `inspection` shows the user what that would give.
"""
