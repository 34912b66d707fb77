"""Assemblies, parts, MIL-HDBK-217 and FMECA."""
