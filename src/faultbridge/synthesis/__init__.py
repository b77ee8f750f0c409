"""The best recovery strategy of a tree, and the bound that no strategy exceeds."""
