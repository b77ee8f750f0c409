"""A strategy as rules in the tree's names: the listed order of the spares, and its exceptions.

1. `surroundings`: the piece of the tree that some gates' claims depend on, while they matter.
2. `situations`: Storm explores it, which gives each situation in which a gate needs a spare.
3. `derivation`: a decision list is learnt from them, and proved to do what the machines do.
4. `wording`, `gains`: each rule in words, and what is lost without it.

`explanation` is the entry point. Where there are no rules, it has the `first_claims`.
"""
