"""Products with chosen rows of a matrix, a tile at a time, in vector registers.

BLAS would need the rows copied together first, and Numba's own loops keep no sums in registers.
Either way takes twice as long. This module imports Numba, so import it late.
"""

from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16  # float32 values in a vector; LLVM splits it on a CPU whose vectors are shorter
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FIRST_LANE = ir.VectorType(cgutils.int32_t, LANES)(None)
_FUSED = ["contract"]  # lets a multiplication and an addition become one instruction


def has_wide_registers() -> bool:
    """Return whether Numba compiles for AVX-512, whose registers hold 32 vectors of `LANES`.

    Those of AVX2 and of Arm's NEON hold only 8. A tile that does not fit is no faster than BLAS.
    """
    features = getattr(config, "CPU_FEATURES", None)
    if features is None:
        features = binding.get_host_cpu_features().flatten()
    return "+avx512f" in features.split(",")


def tile_product(height: int, width: int) -> Any:
    """Build a function for kernels that adds one tile of a sparse-dense matrix product.

    The function, `add(total, dense, values, dense_rows, entries, origin)`, does

        first, last = entries
        top, row_offset, left = origin
        rows, columns = slice(row_offset, row_offset + height), slice(left, left + width)
        chosen = dense[dense_rows[first:last], columns]
        total[top:][rows, columns] += values[first:last, rows].T @ chosen

    The arrays are contiguous; `dense_rows` is uint32, the others float32. No bounds are checked.
    """
    cells = [(row, column) for row in range(height) for column in range(0, width, LANES)]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        """Emit the LLVM code of the product, which keeps the tile's sums in registers."""
        total, dense, values, dense_rows = zip(signature.args[:4], arguments[:4], strict=True)
        first, last = cgutils.unpack_tuple(builder, arguments[4])
        top, row_offset, left = cgutils.unpack_tuple(builder, arguments[5])

        def address(array: Any, *indices: Any) -> Any:
            kind, value = array
            fields = context.make_array(kind)(context, builder, value)
            return cgutils.get_item_pointer(context, builder, kind, fields, indices)

        def plus(index: Any, offset: int) -> Any:
            return builder.add(index, cgutils.intp_t(offset))

        def vector_address(array: Any, row: Any, column: int) -> Any:
            return builder.bitcast(address(array, row, plus(left, column)), _VECTOR.as_pointer())

        def in_every_lane(scalar: Any) -> Any:
            vector = builder.insert_element(_VECTOR(None), scalar, cgutils.int32_t(0))
            return builder.shuffle_vector(vector, vector, _FIRST_LANE)

        sums = {cell: cgutils.alloca_once_value(builder, _VECTOR(None)) for cell in cells}
        with cgutils.for_range(builder, last, start=first) as loop:
            dense_row = builder.zext(builder.load(address(dense_rows, loop.index)), cgutils.intp_t)
            for (row, column), running in sums.items():
                value = builder.load(address(values, loop.index, plus(row_offset, row)))
                vector = builder.load(vector_address(dense, dense_row, column), align=4)
                term = builder.fmul(in_every_lane(value), vector, flags=_FUSED)
                builder.store(builder.fadd(builder.load(running), term, flags=_FUSED), running)
        for (row, column), running in sums.items():
            target = vector_address(total, plus(builder.add(top, row_offset), row), column)
            added = builder.fadd(builder.load(target, align=4), builder.load(running))
            builder.store(added, target, align=4)

    def add(
        _: Any, total: Any, dense: Any, values: Any, dense_rows: Any, entries: Any, origin: Any
    ) -> Any:
        """Tell Numba the function's signature, and that `generate` emits its code."""
        table = types.float32[:, ::1]
        pair, triple = types.UniTuple(types.intp, 2), types.UniTuple(types.intp, 3)
        return types.void(table, table, table, types.uint32[::1], pair, triple), generate

    return intrinsic(add)
