"""From a transition system and its effect matrix to the rows of an FMEA table.

`behaviour` gathers what holds for all faults. `scenarios` picks the runs that a row is about, and
`propagation` follows a fault along them. `rows` puts what was found into words.
"""
