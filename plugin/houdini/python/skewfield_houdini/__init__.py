"""Skewfield for Houdini. `sops` makes the calls to Houdini, and `exchange` does the rest without it."""
