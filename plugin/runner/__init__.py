"""Runs the skewfield program for a host, which has an OpenVDB and a TBB of its own and cannot load ours.

Work is written as generators that never wait long, so a host can step one from a timer. Closing one cancels it.
This package must run on Python 3.9, as in Houdini 19.5.
"""
