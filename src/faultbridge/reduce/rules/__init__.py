"""The rewrite rules, numbered as in Junges et al., "Fault trees on a diet" (2017)."""
