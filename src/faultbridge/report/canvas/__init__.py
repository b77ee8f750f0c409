"""What diagrams are drawn with: shapes and text, their layout, and the formats SVG and PNG."""
