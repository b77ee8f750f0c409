"""The numbers of a tree under a given strategy: MTTF, unreliability and the like."""
