"""The lifetime of a module whose parts are coupled only through a few shared causes.

Given the times at which the causes fail, the parts are independent, and the static top combines
them as usual. The module's curves are the integral of that over those times. docs/coupled.md has
the method. `module.conditioned_module` is the entry point.

- `members`: the chains that Storm has built, of the causes and of each part, as one graph.
- `stage`: that graph while a certain set of causes has failed, and the step to the next set.
- `rule`, `integral`: the times at which the causes are let fail, and the sum over them.
- `counts`: the fewest failures that fail the module, and whether it can work for ever.
"""
