"""Training and evaluation throughput on the reference network, beside Dr.Jit's, each at its best batch."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import drjit as dr
from common import Scorecard, kernel_rates
from drjit import nn
from drjit.llvm.ad import ArrayXf, Float, TensorXf
from drjit.opt import Adam

THREADS = 2
BATCHES = (16384, 65536, 262144)
POINTS = 262144
ROUNDS = 3
# The network's own, for each sample. Training goes through it once forward and twice backward.
MULTIPLY_ADDS = {"evaluate": 16 * 32 + 32 * 32 + 32, "train": 3 * (16 * 32 + 32 * 32 + 32)}


def rate(work: Callable[[], None], items: int) -> float:
    """Items per second, after the kernels have been compiled."""
    for _ in range(3):
        work()
    dr.sync_thread()
    start, calls = time.perf_counter(), 0
    while time.perf_counter() - start < 1:
        work()
        dr.sync_thread()
        calls += 1
    return calls * items / (time.perf_counter() - start)


def drjit_rates(encoding_type: Any) -> dict[str, float]:
    random = dr.rng(seed=0)
    encoding = encoding_type(
        Float,
        3,
        n_levels=8,
        n_features_per_level=2,
        hashmap_size=2**15,
        base_resolution=8,
        per_level_scale=64 ** (1 / 7),
    )
    layers = nn.Sequential(nn.Linear(16, 32), nn.ReLU(), nn.Linear(32, 32), nn.ReLU(), nn.Linear(32, 1))
    network = nn.pack(layers.alloc(TensorXf, 16, rng=random), layout="training")
    optimiser = Adam(lr=1e-3, params={"tables": encoding.params})
    optimiser.update(network)
    points = random.random(ArrayXf, (3, POINTS))
    dr.eval(points)

    def field(positions: Any) -> Any:
        return ArrayXf(network(nn.CoopVec(*encoding(positions))))[0]

    def evaluate() -> None:
        with dr.suspend_grad():
            dr.eval(field(points))

    def train(batch: Any, targets: Any) -> None:
        network["weights"] = optimiser["weights"]
        encoding.params[:] = optimiser["tables"]
        dr.backward(dr.mean(dr.abs(field(batch) - targets)))
        optimiser.step()

    rates = {"evaluate": rate(evaluate, POINTS)}
    for size in BATCHES:
        batch = random.random(ArrayXf, (3, size))
        targets = dr.norm(batch - 0.5) - 0.3
        dr.eval(batch, targets)
        rates[f"train/batch/{size}"] = rate(partial(train, batch, targets), size)
    return rates


def main() -> None:
    dr.set_thread_count(THREADS)
    # Taking turns and keeping each one's best round evens out a noisy machine.
    rounds = [
        (
            kernel_rates("reference|batch|fma|one_thread", 1),
            drjit_rates(nn.HashGridEncoding),
            drjit_rates(nn.PermutoEncoding),
        )
        for _ in range(ROUNDS)
    ]
    ours, grid, permuto = (
        {case: max(rates[who][case] for rates in rounds) for case in rounds[0][who]} for who in range(3)
    )
    ours[f"train/batch/{BATCHES[0]}"] = ours["train/reference"]
    ours["evaluate"] = ours["evaluate/reference"]
    for name, rates in (("Skewfield", ours), ("Dr.Jit, grid", grid), ("Dr.Jit, permutohedral", permuto)):
        by_batch = {size: rates[f"train/batch/{size}"] for size in BATCHES}
        print(f"{name}, training:", ", ".join(f"{speed / 1e6:.2f} at {size}" for size, speed in by_batch.items()))
        rates["train"] = max(by_batch.values())
    card = Scorecard()
    for case, least in (("train", 10), ("evaluate", 2.5)):
        print(f"{case}, million samples/s")
        print(f"  Dr.Jit {dr.__version__}: grid {grid[case] / 1e6:.2f}, permutohedral {permuto[case] / 1e6:.2f}")
        for prefix in ("", "avx2/"):
            if speed := ours.get(f"{prefix}{case}/reference"):
                peak = ours[f"{prefix}fma"]
                share = speed * MULTIPLY_ADDS[case] / peak
                print(f"  {prefix}Skewfield {speed / 1e6:.2f}: {share:.0%} of {peak / 1e9:.0f} billion FMA/s")
        card.at_least("  against the faster", ours[case] / max(grid[case], permuto[case]), least)
    card.at_least("training on two threads over one", ours["train/reference"] / ours["train/one_thread"], 1.7)
    card.finish()


if __name__ == "__main__":
    main()
