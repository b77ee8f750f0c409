"""AADL in the COMPASS dialect (SLIM), translated into the guarded-command model.

`translate.py` runs the stages, and docs/slim.md states the rules that they follow.

1. `parse` turns the text into a `syntax` tree.
2. `instantiate` unfolds that into a tree of component `instances`.
3. `data` finds the state variables, and the value of each port as a function of them.
4. `transitions` compiles each transition, and `events` finds those that fire together (`wiring`).
5. `steps` makes a guarded command of each such group, and of the passing of time (`timing`).
6. `ranges` guards the declared ranges, and `slicing` drops needless variables.
7. `integer_model` writes the result over bounded integers (`domains`, `scaling`).
"""
