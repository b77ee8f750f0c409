"""Fault trees read from and written as Galileo and Storm's JSON."""
