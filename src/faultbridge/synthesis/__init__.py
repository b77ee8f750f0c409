"""The best recovery strategy of a tree, and the bound that no strategy exceeds.

The method is that of Müller, Mikaelyan, Gerndt and Noll, "Synthesizing and optimizing FDIR
recovery strategies from fault trees" (2020), section 4. One system goes through these steps:

1. `solved_system`: Storm builds the Markov automaton and finds the value of each state.
2. `scheduler`: each state takes one of its best choices.
3. `round_graph`: a failure and the decisions that follow it are joined into one round.
4. `observation`, `readback`: the rounds become a recovery automaton, which is then minimised.

`module_synthesis` runs these steps. `by_parts` picks the systems of a large tree to run them on,
and `search` is the entry point, which chooses between the parts and the whole tree.
"""
