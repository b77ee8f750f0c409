"""The immutable fault tree, its file formats, and the step rule as a plain interpreter."""
