"""Diagrams of fault trees and of recovery automata."""
