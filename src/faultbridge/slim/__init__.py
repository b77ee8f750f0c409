"""AADL in the COMPASS dialect (SLIM), translated into the guarded-command model."""
