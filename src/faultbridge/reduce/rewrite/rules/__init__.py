"""The rules, numbered as in the paper. Each takes the graph and a node, and says whether it has fired there."""
