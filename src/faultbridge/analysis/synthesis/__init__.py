"""From Storm's solution to small recovery automata."""
