"""The Open-PSA Model Exchange Format (MEF): static fault trees in XML."""
