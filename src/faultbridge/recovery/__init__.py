"""Recovery automata: file format, minimisers, equivalence and C code."""
