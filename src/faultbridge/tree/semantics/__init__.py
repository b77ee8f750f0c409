"""What a tree means: activation, and the step rule as a plain interpreter."""
