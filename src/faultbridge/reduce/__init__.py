"""Rewrite rules, and splitting into independent parts."""
