#!/usr/bin/env bash
# Fails, and says how to get micromamba, unless it is there.
command -v micromamba > /dev/null && exit
echo "This needs micromamba on PATH. It is one program, with nothing to set up:" >&2
echo "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html" >&2
exit 1
