"""Nothing large in a grid's range excuses errors in what matters, under default flags."""

import numpy as np
import pyopenvdb as vdb
import pytest
from program import report, run
from scipy import ndimage
from smoke import dense, look_from, puff_at

SIDE = 32
BOX = ((0,) * 3, (SIDE - 1,) * 3)
PLACES = np.indices((SIDE,) * 3) / (SIDE / 2) - 1
REACH = np.linalg.norm(PLACES, axis=0)
PUFF = puff_at(0, *PLACES) ** 3 / (puff_at(0, *PLACES) ** 3).max()


def noise(seed, width=2.5):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(SIDE,) * 3), width, mode="wrap")
    return values / values.std()


def grid_of(values, background=0.0):
    grid = vdb.FloatGrid(background) if values.ndim == 3 else vdb.Vec3SGrid()
    grid.copyFromArray(np.float32(values))
    grid.name = "grid"
    return grid


@pytest.fixture(params=["fast", "small"])
def effort(request):
    return request.param


@pytest.fixture
def round_trip(effort):
    def fit_and_bake(grid, *flags):
        """The budget only spares the training. The limits are the default ones."""
        vdb.write("in.vdb", grids=[grid])
        fitted = report("fit", "in.vdb", "-o", "a.skf", "--effort", effort, "--steps", 1, *flags)
        run("bake", "a.skf", "-o", "out.vdb")
        return fitted["bytes"], dense(vdb.read("out.vdb", "grid"), BOX).astype(float)

    return fit_and_bake


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def psnr(true, found):
    return 20 * np.log10(np.ptp(true) / rms(found - true))


@pytest.mark.parametrize(
    ("scales", "offsets"), [((1, 1, 1), (60, 0, 0)), ((1, 1, 1), (-3000, 9000, 5)), ((100, 1, 0.01), (0, 0, 0))]
)
def test_each_component_keeps_its_own_range(round_trip, scales, offsets, effort):
    source = np.float32(np.stack([noise(seed) for seed in range(3)], -1) * scales + offsets)
    result = round_trip(grid_of(source))[1]
    # The typical error binds here. The fast coder meets it with more even steps, which leave a higher PSNR.
    assert 40 <= min(psnr(source[..., axis], result[..., axis]) for axis in range(3)) < (46 if effort == "fast" else 44)


def test_rounding_across_a_flat_flow_costs_nothing(round_trip):
    flat = np.stack([noise(0), noise(1), 0 * PUFF], -1)
    size = round_trip(grid_of(flat))[0]
    flat[..., 2] = 1e-8 * noise(2, 0)
    assert round_trip(grid_of(flat))[0] < 1.15 * size


@pytest.mark.quick
@pytest.mark.parametrize("make", [lambda: noise(0), lambda: PUFF], ids=["signed", "fog"])
def test_an_offset_a_scale_or_outliers_change_nothing_that_is_kept(round_trip, make):
    source = make()
    size, result = round_trip(grid_of(source))
    rest = np.ones(source.shape, bool)
    rest[14:17, 14:17, 14:17] = False
    error = rms((result - source)[rest])
    for scale, offset, outliers in [
        (1e-9, 0, None),
        (1e6, 0, None),
        (1, 300, None),
        (3, -40, None),
        (1, 0, 3 * np.ptp(source)),
        (1, 0, -9999),
        (1, 0, np.geomspace(50, 5000, 27)),
    ]:
        changed = source * scale + offset
        if outliers is not None:
            changed[~rest] = outliers
        own_size, found = round_trip(grid_of(changed))
        assert rms(((found - offset) / scale - source)[rest]) < 1.4 * error, (scale, offset, outliers)
        assert own_size < 1.4 * size + 200, (scale, offset, outliers)
        if outliers is not None:
            np.testing.assert_array_equal(found[~rest], np.float32(changed[~rest]))


@pytest.mark.parametrize(("ambient", "background"), [(293, 293), (293, 0), (20, 0), (-40, 0), (1e4, 1e4)])
def test_heat_above_an_ambient_looks_as_it_did(round_trip, ambient, background):
    source = np.float32(ambient + 1800 * PUFF)
    result = round_trip(grid_of(source, background))[1]
    assert look_from((source - ambient).clip(0), (result - ambient).clip(0), (0, 0)) >= 40


@pytest.mark.parametrize("depth", [1e-8, 1e-5, 1e-3])
@pytest.mark.parametrize("width", [0, 3])
def test_a_solvers_undershoot_costs_little(round_trip, depth, width):
    size, result = round_trip(grid_of(np.where(PUFF > 0, PUFF, -depth * np.abs(noise(1, width)))))
    assert look_from(PUFF, result.clip(0), (0, 0)) >= 40
    assert size < 2 * round_trip(grid_of(PUFF))[0]


def test_a_breeze_beside_a_jet_is_no_undershoot(round_trip):
    breeze = 0.1 * noise(0)
    source = breeze + 40 * np.exp(-200 * (PLACES[0] ** 2 + PLACES[1] ** 2))
    result = round_trip(grid_of(source))[1]
    assert rms((result - source)[source < 0]) < 0.1 * breeze.std()


def scan(bone, grain):
    lesion = np.linalg.norm(PLACES - np.reshape([0.2, 0, 0], (3, 1, 1, 1)), axis=0) < 0.2
    tissues = np.select([lesion, REACH < 0.8, REACH < 0.9], [65.0, 35, bone], -1000)
    return ndimage.gaussian_filter(tissues, 0.5) + grain * noise(0, 0.8)


@pytest.mark.parametrize(("bone", "grain", "offset"), [(1800, 4, 0), (1800, 4, 1024), (3000, 4, 0), (1800, 0, 0)])
def test_a_scan_keeps_its_soft_tissue(round_trip, bone, grain, offset):
    source = scan(bone, grain) + offset
    assert rms((round_trip(grid_of(source))[1] - source)[REACH < 0.7]) <= 10


def test_whole_numbers_are_exact_unless_they_are_measurements_and_an_error_is_named(round_trip):
    x, y, z = np.indices((SIDE,) * 3) // 4
    labels, counts = np.random.default_rng(0).permutation(10**5)[64 * x + 8 * y + z], scan(1800, 4).round()
    np.testing.assert_array_equal(round_trip(grid_of(labels))[1], labels)
    np.testing.assert_array_equal(round_trip(grid_of(labels), "--psnr", 30)[1], labels)
    size, result = round_trip(grid_of(counts))
    np.testing.assert_array_equal(result, counts)
    assert size < counts.size
    assert round_trip(grid_of(counts), "--psnr", 40)[0] < size / 3
    wide = (1e6 * noise(0)).round()
    np.testing.assert_array_equal(round_trip(grid_of(wide))[1], wide)


@pytest.mark.parametrize(("per_voxel", "voxel_size"), [(0.05, 0.05), (1, 0.05), (0.002, 1)])
def test_a_drop_in_a_domain_that_is_all_active_keeps_its_surface(round_trip, per_voxel, voxel_size):
    distances = (SIDE / 2 * REACH - 4 + 0.3 * noise(0)).clip(-5, 5)
    grid = grid_of(per_voxel * distances)
    grid.gridClass, grid.transform = "level set", vdb.createLinearTransform(voxel_size)
    errors = round_trip(grid)[1] / per_voxel - distances
    assert 0.005 < np.abs(errors[np.abs(distances) < 1.5]).mean() <= 0.03


def test_a_vast_tile_is_kept_and_changes_nothing(round_trip):
    size, alone = round_trip(grid_of(PUFF))
    grid = grid_of(PUFF)
    grid.fill((128, 0, 0), (2175, 2047, 2047), 1.0)
    own_size, beside = round_trip(grid)
    assert rms(beside - PUFF) == pytest.approx(rms(alone - PUFF), rel=0.1)
    assert own_size < size + 2000
    assert vdb.read("out.vdb", "grid").activeVoxelCount() == grid.activeVoxelCount()


def test_a_voxel_size_gives_cubic_voxels(round_trip):
    grid = grid_of(PUFF)
    grid.transform = vdb.createLinearTransform(np.diag([0.5, 0.5, 2, 1]).tolist())
    round_trip(grid)
    for size in (0.5, 1):
        run("bake", "a.skf", "-o", "out.vdb", "--voxel-size", size)
        baked = vdb.read("out.vdb", "grid")
        assert baked.transform.voxelSize() == pytest.approx((size,) * 3)
        assert dense(baked, baked.evalActiveVoxelBoundingBox()).sum() * size**3 == pytest.approx(PUFF.sum() / 2, 0.03)


def test_each_frame_of_a_sequence_is_measured_by_itself(effort):
    frames = [(30 * noise(0)).round(), (31 * noise(0)).round(), 500 + noise(0), 500 + noise(1)]
    frames[3][0, 0, 0] = 1e6
    for number, values in enumerate(frames):
        vdb.write(f"in{number}.vdb", grids=[grid_of(values)])
    run("fit", "in#.vdb", "-o", "a.skf", "--effort", effort, "--steps", 1)
    run("bake", "a.skf", "-o", "out#.vdb")
    results = [dense(vdb.read(f"out{number}.vdb", "grid"), BOX) for number in range(4)]
    np.testing.assert_array_equal(results[:2], frames[:2])
    assert min(psnr(frames[at][1:], results[at][1:]) for at in (2, 3)) >= 39.9
