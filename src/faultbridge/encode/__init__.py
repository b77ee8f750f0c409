"""One guarded-command model, a tree's translation into it, and JANI and PRISM text from it."""
