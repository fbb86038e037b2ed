"""What is known of the compiled code without running it, and the private names that this needs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba.core.errors import NumbaError

import lagp_engine as lg
from lagp_engine.kernels import compiler, numba_internals
from lagp_engine.kernels.anchored import predict_anchored


def says_compiled(before="", **environment):
    program = f"{before}\nimport lagp_engine as lg; print(lg.is_compiled())"
    answer = subprocess.check_output([sys.executable, "-c", program], env=os.environ | environment)
    return {b"True": True, b"False": False}[answer.strip()]


def test_only_a_cache_that_would_be_loaded_counts():
    lg.warm_up()
    assert says_compiled()
    assert not says_compiled(NUMBA_CPU_NAME="generic")
    assert not says_compiled("import numba; numba.__version__ += '.1'")


def test_a_theta_for_each_input_compiles_apart(monkeypatch):
    lg.warm_up()
    from lagp_engine.kernels.predict import predict_batch

    common = [types for types in predict_batch.signatures if str(types[-1]) == "none"]
    monkeypatch.setattr(compiler, "cached_signatures", lambda function: common)
    monkeypatch.setattr(predict_batch, "overloads", {})
    assert lg.is_compiled()
    assert not lg.is_compiled(lg.Settings(local_theta="per_input"))


def test_every_kernel_that_python_calls_is_warmed_up_and_counts(monkeypatch):
    lg.warm_up(lg.Settings())
    modules = [
        module for name, module in sys.modules.items() if name.startswith("lagp_engine.kernels")
    ]
    entries = {
        one
        for module in modules
        for one in vars(module).values()
        if getattr(one, "__qualname__", "").endswith(compiler._DIGEST)
    }
    monkeypatch.setattr(compiler, "cached_signatures", lambda function: [])
    assert lg.is_compiled(lg.Settings())
    assert len(entries) > 10
    for entry in entries:
        with monkeypatch.context() as patch:
            patch.setattr(entry, "overloads", {})
            assert not lg.is_compiled(lg.Settings())


def test_warming_up_for_anchors_covers_their_kernel(monkeypatch):
    lg.warm_up(lg.Settings())
    assert lg.is_compiled(lg.Settings())
    monkeypatch.setattr(compiler, "cached_signatures", lambda function: [])
    monkeypatch.setattr(predict_anchored, "overloads", {})
    assert lg.is_compiled(lg.Settings.paper())
    assert not lg.is_compiled(lg.Settings.paper(anchors=20))
    assert not lg.is_compiled(lg.Settings())


def test_the_private_options_still_take_effect():
    @compiler.kernel
    def twice(value):
        return 2.0 * value

    twice.compile("(float64,)")
    (code,) = twice.inspect_llvm().values()
    assert re.search(r"attributes .*noinline.*optsize", code)
    assert "cpython" not in code
    assert "cfunc" not in code
    with pytest.raises((NumbaError, RuntimeError), match="NRT"):
        compiler.kernel(lambda: np.zeros(3)[0]).compile("()")


def test_private_names_are_in_one_place():
    private = re.compile(r"numba\.(core|np|cpython)|_nrt|_wrapper|\bcontext\.\w|\._cache\b")
    sources = Path(lg.__file__).parent.rglob("*.py")
    users = [path for path in sources if private.search(path.read_text(encoding="utf-8"))]
    assert users == [Path(numba_internals.__file__)]
