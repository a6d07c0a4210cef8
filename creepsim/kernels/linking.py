"""Two changes to how numba joins functions, which spare a third of the time of compiling and some memory.

Neither changes a result. The kernels are many small functions, and numba's costs are mostly by the function.
"""

from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import models, register_model, typeof_impl


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Each entry point optimises its own copy."""

    def _finalize_specific(self) -> None:
        """Keep the copy that callers link, and then mark the functions as needing no machine code."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_specific()


class Callee(Compiler):
    """The pipeline of a function that only kernels call. numba's own would finish it, and again in each."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _Whole(types.NamedTuple):
    pass


@register_model(_Whole)
class _WholeModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def pass_whole(kind: type) -> None:
    """Pass this named tuple of arrays as one value. numba would take it apart into a hundred at each call."""
    typeof_impl.register(kind)(lambda value, context: _Whole([typeof_impl(v, context) for v in value], kind))
