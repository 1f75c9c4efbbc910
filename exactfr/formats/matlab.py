"""MATLAB's .mat container, read through SciPy once its structure has been vetted.

SciPy trusts the sizes and type codes in a file: a damaged one can make it allocate without bound
or crash the interpreter. So the elements are unpacked and walked here first.
"""

from __future__ import annotations

import io
import math
import struct
import warnings
import zlib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from exactfr.errors import InputError
from exactfr.formats import limits

_HEADER = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_ADVICE = "save it with save('-v7', ...)"
_DAMAGED = "the .mat file is damaged or cut short"

# The codes of element types and of array classes, from "MAT-File Format" by MathWorks.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 5, 15
_COMPLEX_FLAG = 0x800


def recognises(data: bytes) -> bool:
    """Whether the file has the header of MATLAB 5 or later."""
    return data[126:_HEADER] in _BYTE_ORDERS and 0 in data[124:126]


def load(data: bytes, names: Collection[str]) -> dict[str, Any]:
    """Those of the named variables that the file holds. A lone structure becomes a dict."""
    if not recognises(data):
        raise InputError(f"this is not a binary .mat file of MATLAB 5 or later; {_ADVICE}")
    order = _BYTE_ORDERS[data[126:_HEADER]]
    if struct.unpack_from(f"{order}H", data, 124)[0] != 0x100:
        raise InputError(f".mat files of version 7.3 are not supported; {_ADVICE}")
    try:
        vetted = b"".join([b"MATLAB".ljust(124), data[124:_HEADER], *_wanted(data, order, names)])
    except (struct.error, zlib.error):
        raise InputError(_DAMAGED) from None

    from scipy.io import loadmat

    stream: Any = io.BytesIO(vetted)  # SciPy takes streams, though its stubs admit only paths.
    try:
        with warnings.catch_warnings(action="error"):
            variables = loadmat(stream, chars_as_strings=False)
            return {name: _plain(variables[name]) for name in names if name in variables}
    except InputError:
        raise
    except Exception as error:  # SciPy has no error type of its own for bad content.
        raise InputError(f"{_DAMAGED} ({error})") from None


def _plain(value: Any) -> Any:
    if hasattr(value, "check_format"):
        value.check_format(full_check=True)
        # SciPy's own check passes over the column pointers of a matrix without entries.
        if (value.indptr[1:] < value.indptr[:-1]).any():
            raise InputError(_DAMAGED)
    elif value.dtype.kind == "U":
        return "".join(value.ravel())
    elif value.dtype.names and value.size == 1:
        return {name: _plain(value[name].item()) for name in value.dtype.names}
    return value


def _wanted(data: bytes, order: str, names: Collection[str]) -> Iterator[bytes | memoryview]:
    """The wanted variables, unpacked and vetted, in pieces."""
    unpacked = 0
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            # The tag at the front gives the size, so a bomb is refused without unpacking it.
            kind, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body, 8))
            unpacked += size
            limits.BYTES.check(unpacked)
            inflater = zlib.decompressobj()
            body = memoryview(inflater.decompress(body, size + 16))[8:]
            if not inflater.eof:
                raise InputError(_DAMAGED)
        if kind != _MATRIX:
            raise InputError(_DAMAGED)
        parts = _elements(body, order)
        heading = [part for _, (_, part) in zip(range(3), parts, strict=False)]
        if len(heading) == 3 and str(heading[2], "latin-1") in names:
            _vet(body, order, 0)
            yield struct.pack(f"{order}II", _MATRIX, len(body))
            yield body


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # A small element keeps its size in the type word, and its data in the next.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(data)):
            raise InputError(_DAMAGED)
        yield kind, data[start : start + size]
        position = end


def _vet(matrix: memoryview, order: str, depth: int) -> None:
    """Refuse an array unless it has just the elements that its class and shape call for."""
    limits.NESTING.check(depth)
    if not matrix:
        return
    kinds, parts = zip(*_elements(matrix, order), strict=True)
    if len(parts) < 3 or len(parts[0]) != 8 or not _PLAIN_TYPES.issuperset(kinds[:3]):
        raise InputError(_DAMAGED)
    flags = struct.unpack_from(f"{order}I", parts[0])[0]
    family, count = flags & 0xFF, len(parts) - 3
    if not _CELL <= family <= _LAST_NUMERIC or family == _OBJECT:
        raise InputError("MATLAB objects and function handles are not supported")
    if flags & _COMPLEX_FLAG:
        raise InputError("complex data are not supported")
    shape = struct.unpack(f"{order}{min(len(parts[1]) // 4, 32)}i", parts[1])
    size = math.prod(shape)
    if min(shape, default=-1) < 0 or (family != _SPARSE and size > len(matrix)):
        raise InputError(_DAMAGED)
    if family == _CELL:
        plain, nested = 0, size
    elif family == _STRUCT and count >= 2:
        (name_length,) = struct.unpack(f"{order}i", parts[3])
        plain, nested = 2, size * (len(parts[4]) // name_length) if name_length > 0 else -1
    else:
        plain, nested = 3 if family == _SPARSE else 1, 0
    if nested < 0 or count != plain + nested or not _PLAIN_TYPES.issuperset(kinds[3 : 3 + plain]):
        raise InputError(_DAMAGED)
    for kind, part in zip(kinds[3 + plain :], parts[3 + plain :], strict=True):
        if kind != _MATRIX:
            raise InputError(_DAMAGED)
        _vet(part, order, depth + 1)


def dump(variables: Mapping[str, Any]) -> bytes:
    """A compressed file of version 7. The header has no date, so equal data give equal bytes."""
    from scipy.io import savemat

    stream: Any = io.BytesIO()
    savemat(stream, dict(variables), do_compression=True)
    return b"MATLAB 5.0 MAT-file, written by exactfr".ljust(116) + bytes(stream.getvalue()[116:])
