"""Optimal recovery strategies and failure effects from dynamic fault trees."""
