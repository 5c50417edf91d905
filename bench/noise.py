"""Why the simplex fits noise worse than the grid: a row for each trial, and a column for each dimension."""

from common import rows_from


def main() -> None:
    trials: dict[str, list[str]] = {}
    for _, simplex, grid, *words in rows_from("skewfield-noise-causes"):
        trials.setdefault(" ".join(words), []).append(f"{float(simplex):.1f}, {float(grid):.1f}")
    print("| dB with the simplex, and with the grid | 2D | 3D | 4D |\n|---|---|---|---|")
    for name, cells in trials.items():
        print("|", " | ".join([name, *cells]), "|")


if __name__ == "__main__":
    main()
