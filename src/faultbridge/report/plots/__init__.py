"""Plots of numbers, drawn by matplotlib. Import them late: matplotlib is slow to load."""
