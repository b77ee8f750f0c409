"""The tables of the report page, cut to a size that a page can hold."""
