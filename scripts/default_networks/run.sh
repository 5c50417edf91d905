#!/usr/bin/env bash
# Trains the learned coder's default networks on generated data, into build/default_weights.inc. It takes some minutes.
# The result differs a little between processors, so a released codec's weights are kept, never made again.
set -euo pipefail
cd "$(dirname "$0")/../.."

scripts/install.sh build test
cmake --preset release > /dev/null
cmake --build build --target skewfield-default-networks
/usr/bin/python3 -B scripts/default_networks/make_samples.py | build/bin/skewfield-default-networks > build/default_weights.inc
