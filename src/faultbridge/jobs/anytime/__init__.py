"""An answer at any time: bounds and estimates, worked out beside an exact solution that is slow.

`race` runs them side by side. `analysis` and `synthesis` say what the two commands need of it.
"""
