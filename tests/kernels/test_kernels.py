import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import creepsim
from creepsim.engine.inputs import read_inputs
from creepsim.engine.run import Run
from creepsim.kernels.layout import zeros
from creepsim.kernels.views import at, transpose_tile
from tests.members import beam, run


@numba.njit
def exponentials(table):
    for block in range(len(table)):
        row = at(table, block)
        row[1] = np.exp(row[0])
        row[2] = np.expm1(row[0])


@numba.njit(boundscheck=True)
def transposed(source, target, group):
    transpose_tile(at(source, 0), group, at(target, 0), 0)


def test_the_vector_exponentials_are_numpys():
    sizes = np.geomspace(1e-70, 500, 400)
    table = zeros(100, 3, 8)
    table[:, 0] = x = np.r_[sizes, -sizes].reshape(100, 8)
    exponentials(table)
    np.testing.assert_allclose(table[:, 1], np.exp(x), rtol=2e-15)
    np.testing.assert_allclose(table[:, 2], np.expm1(x), rtol=2e-15)


def test_tiles_transpose_and_bounds_are_checked_on_request():
    source = zeros(8, 2, 8)
    target = zeros(8, 1, 8)
    source[:] = np.arange(source.size).reshape(source.shape)
    transposed(source, target, 1)
    assert (target[:, 0] == source[:, 1].T).all()
    with pytest.raises(IndexError):
        transposed(source, target, 2)


def test_an_unloaded_chain_never_decays_into_denormals():
    case = beam({"loads.0.end": "1 d", "mesh.refine": 0.1, "time": {"duration": "800 d"}})
    marching = Run(read_inputs(creepsim.load_case(case)))
    for _ in marching.legs(1):
        sizes = np.abs(np.concatenate([array.ravel() for array in marching.courses[0].state]))
        assert sizes[sizes > 0].min() > 1e-200


def test_the_cache_follows_every_kernel_source_and_survives_a_read_only_install(tmp_path):
    shutil.copytree(
        Path(creepsim.__file__).parent, tmp_path / "creepsim", ignore=shutil.ignore_patterns("__pycache__")
    )
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}

    def folder():
        code = "from creepsim.kernels.march import march; print(march.stats.cache_path)"
        extra = {"XDG_CACHE_HOME": str(tmp_path / "personal")}
        return subprocess.check_output(
            [sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment | extra, text=True
        )

    first = folder()
    with (tmp_path / "creepsim/kernels/law.py").open("a") as callee:
        callee.write("# changed\n")
    assert folder() != first
    # A file in the folder's place stops root too, which permissions would not.
    shutil.rmtree(tmp_path / "creepsim/kernels/__pycache__")
    (tmp_path / "creepsim/kernels/__pycache__").touch()
    assert folder().startswith(str(tmp_path / "personal"))


def test_an_empty_index_in_the_cache_is_compiled_again_and_mended(tmp_path):
    from creepsim.kernels.march import march

    run(beam())
    kept = Path(march.stats.cache_path)
    shutil.copytree(kept, tmp_path / kept.parent.name / kept.name)
    (index,) = tmp_path.rglob("exposure.expose*.nbi")
    index.write_bytes(b"")
    code = "from tests.members import beam, run; print(run(beam()).status)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    folder = Path(__file__).parents[2]
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment) == b"completed\n"
    )
    assert index.stat().st_size > 0


def test_the_kernels_keep_within_their_arrays():
    """The examples have two images and one, several tiles, groups and sections, and each way to close."""
    code = """
import creepsim
for name in "glulam_beam", "composite_floor", "tapered_beam", "creep_buckling":
    case = creepsim.load_case(name, {"time.duration": "40 d", "output.snapshots": ["40 d"]})
    if name == "glulam_beam":
        (wood,) = case.materials
        case = case.changed({f"materials.{wood}": {"base": wood, "creep": "toratti-b"}})
    print(creepsim.simulate(case, threads=1).status)
"""
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], env=environment)
    assert printed.split() == [b"completed"] * 4
