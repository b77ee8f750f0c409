"""Claims for a mission of fixed length: the least probability of having failed at its end.

The best claim can depend on how much of the mission is left, and a machine has no clock.
`decisions` has the curves that tell what a claim is worth at each time. `scheduler` picks one claim
for all times, and `clock` finds the times at which a strategy with a clock would change its mind.
"""
