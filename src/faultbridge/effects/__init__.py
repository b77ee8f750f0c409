"""Labelled transition systems, their effect matrices, and the FMEA tables made from both.

"The paper" in this package is Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL
Models", SAFECOMP 2013. The data flows from `sources` through `system`, `successors` and `matrix`
to `explain` and `fmea`.
"""
