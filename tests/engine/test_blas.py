"""What goes through NumPy's linear algebra has the same bits for any number of BLAS threads."""

import pytest
from designs import small_paper_model, uniform, wavy_design
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

import lagp_engine as lg
from lagp_engine.blas import one_blas_thread


def fewest_threads():
    return min(each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas")


def sample_paths():
    joint = lg.Emulator(*wavy_design(), small_paper_model()).predict_joint(uniform(300))
    return lambda: joint.sample(50)


def eigenvalues():
    trace = lg.Emulator(*wavy_design(), small_paper_model(n=300, candidates=300)).trace([0.5, 0.5])
    return lambda: trace.eigenvalues_at([300])


def main_effects():
    emulator = lg.Emulator(*wavy_design(dimension=8), small_paper_model(theta=2, method="nn"))
    return lambda: lg.sensitivity(emulator, samples=256).effects


@pytest.mark.parametrize("prepare", [sample_paths, eigenvalues, main_effects])
def test_the_bits_do_not_depend_on_the_threads(prepare):
    compute, results = prepare(), []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            results.append(compute())
    assert_array_equal(*results)


def test_overlapping_blocks_keep_the_limit_until_the_last_ends():
    if not any(each["user_api"] == "blas" for each in threadpool_info()):
        pytest.skip("The threads of this BLAS cannot be set.")
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert fewest_threads() == 1
        assert fewest_threads() == 2
