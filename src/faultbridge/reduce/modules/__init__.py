"""Splitting a fault tree into independent dynamic parts under a static top.

A *part* is a piece of the tree that needs a state space and that nothing outside it affects. The
*static top* is the Boolean logic that leads from the parts and the plain events to the top event.
A *module* is a gate of that logic whose inputs, direct or not, are used nowhere outside it.
`split` is the entry point.
"""
