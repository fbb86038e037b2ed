"""Every use of a name that Numba does not promise to keep. A test fails when one of them goes."""

from pathlib import Path
from typing import Any

from numba.core import cgutils
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# Without Numba's runtime nothing can be allocated, and views cost no reference counts.
NO_RUNTIME: dict[str, Any] = {"_nrt": False}
NOT_FOR_C: dict[str, Any] = {"no_cfunc_wrapper": True}
NOT_FOR_PYTHON: dict[str, Any] = {"no_cpython_wrapper": True}


class _CompactLower(Lower):
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        # The hot loops are vectors already. Left to itself, LLVM unrolls and vectorises all the
        # short ones too, which slows both them and the compilation.
        self.function.attributes.add("optsize")
        if not self.flags.forceinline:
            self.function.attributes.add("noinline")


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(NativeLowering):
    _name = "lagp_compact_lowering"
    lowering_class = _CompactLower


class CompactPipeline(Compiler):
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            (_CompactLowering if step is NativeLowering else step, name)
            for step, name in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


def cached_signatures(function: Any) -> list[Any]:
    """Those that Numba would load from disk: for this CPU, this Numba and these sources."""
    if function.stats.cache_path is None:
        return []
    cache, codegen = function._cache, function.targetctx.codegen()
    return [
        key[0]
        for key, file in cache._cache_file._load_index().items()
        if key == cache._index_key(key[0], codegen) and Path(cache.cache_path, file).exists()
    ]


def data_of(context: Any, builder: Any, array: Any, kind: Any) -> Any:
    """The pointer to an array's first entry."""
    return context.make_array(kind)(context, builder, array).data


def as_type(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    return context.cast(builder, value, kind, wanted)


def nothing(context: Any) -> Any:
    """What an intrinsic of type void returns."""
    return context.get_dummy_value()


def declared(builder: Any, signature: Any, name: str) -> Any:
    """One of LLVM's own functions."""
    return cgutils.get_or_insert_function(builder.module, signature, name)
