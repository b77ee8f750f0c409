"""A scheduler that Storm has exported elsewhere, read back as recovery automata.

The exported model is built once more. `states` finds the scheduler's states in it, `choices` tells
which claim it makes in each, and `machines` is the entry point.
"""
