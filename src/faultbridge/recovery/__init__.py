"""Recovery automata: their file format, their minimisation, and C code that runs them.

"The paper" in this package is Müller, Mikaelyan, Gerndt and Noll, "Synthesizing and optimizing
FDIR recovery strategies from fault trees", Science of Computer Programming, 2020.

There are two minimisers. `minimize` shrinks a given automaton by the paper's rules.
`partial` finds a small machine for behaviour that is only partly specified, as in synthesis.
"""
