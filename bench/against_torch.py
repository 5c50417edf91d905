"""The reference network in plain PyTorch, as a baseline for a card: against_torch.py [cuda|cpu]"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import torch

LEVELS, FEATURES, SLOTS = 8, 2, 2**15
COARSEST, FINEST = 8, 512
BATCHES = (16384, 65536, 262144)
# Any large odd numbers spread a lattice over a table.
STRIDES = (1, 2654435761, 805459861)
SKEW = 1 / 3


def encode(tables: Any, points: Any) -> Any:
    """Blends the four vertices of each point's simplex, on every level at once."""
    levels = torch.arange(LEVELS, device=points.device)
    scales = COARSEST * (FINEST / COARSEST) ** (levels / (LEVELS - 1)) * 4 ** (-1 / 6)
    skewed = (points + SKEW * points.sum(-1, keepdim=True))[:, None] * scales[:, None]
    fractions, axes = skewed.frac().sort(descending=True)
    strides = torch.tensor(STRIDES, device=points.device)
    keys = torch.cat([(skewed.long() * strides).sum(-1, keepdim=True), strides[axes]], -1).cumsum(-1)
    edge = torch.ones_like(fractions[..., :1])
    weights = torch.cat([edge, fractions], -1) - torch.cat([fractions, 0 * edge], -1)
    return (tables[levels[:, None] * SLOTS + keys % SLOTS] * weights[..., None]).sum(2).flatten(1)


def rate(work: Callable[[], Any], items: int) -> float:
    """Items per second. Reading the last result waits for the device."""
    float(work())
    start, calls = time.perf_counter(), 0
    while time.perf_counter() - start < 1:
        result = work()
        calls += 1
    float(result)
    return calls * items / (time.perf_counter() - start)


def main(device: str) -> None:
    nn = torch.nn
    tables = nn.Parameter(1e-4 * torch.randn(LEVELS * SLOTS, FEATURES, device=device))
    layers = nn.Linear(LEVELS * FEATURES, 32), nn.ReLU(), nn.Linear(32, 32), nn.ReLU(), nn.Linear(32, 1)
    network = nn.Sequential(*layers).to(device)
    optimiser = torch.optim.Adam([tables, *network.parameters()], lr=1e-3)

    def train(points: Any, targets: Any) -> Any:
        optimiser.zero_grad()
        loss = nn.functional.huber_loss(network(encode(tables, points))[:, 0], targets)
        loss.backward()
        optimiser.step()
        return loss.detach()

    def evaluate(points: Any) -> Any:
        with torch.no_grad():
            return network(encode(tables, points))[0, 0]

    print(f"PyTorch {torch.__version__} on {device}, million samples/s")
    for size in BATCHES:
        points = torch.rand(size, 3, device=device)
        training = rate(partial(train, points, (points - 0.5).norm(dim=1) - 0.3), size)
        print(f"batch {size}: train {training / 1e6:.2f}, evaluate {rate(partial(evaluate, points), size) / 1e6:.2f}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "cpu")
