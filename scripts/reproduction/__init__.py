"""The experiments of the three papers, on the project's own models: one module for each paper."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
