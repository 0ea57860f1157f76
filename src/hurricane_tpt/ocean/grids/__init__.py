"""The grids of layers and heat: computing them, in one job or in parts, and storing them.

``computing`` turns a time step into grids, and ``storage`` writes and reads their files. For a
large ocean, ``in_parts`` divides the steps and builds one part, ``job_plan`` is what its jobs
share, ``gathering`` joins the parts, and ``reuse`` takes steps from grids made in one piece.
"""
