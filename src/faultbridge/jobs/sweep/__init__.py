"""The sweep: many fault trees, or a grid of parameter values, solved into one table.

Start reading at `run.sweep`.
"""
