"""Labelled transition systems, effect relations and FMEA."""
