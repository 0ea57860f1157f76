"""A module for each figure, named as its target less ``fig_``, with one function ``draw``.

Call it through `drawing.draw_figure`, which applies the style.
"""
