"""Stage 1: from a path, an upload or a DataFrame to sheets of cells."""

import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ...base.errors import AltError
from ...base.files import MOST_BYTES
from ...base.plain import Worded
from ..cells import Sheet, cell, check_size
from . import text, workbooks


def sheets(source: Any, sep: str | None = None, encoding: str | None = None) -> list[Sheet]:
    """Every sheet of a workbook, or the one of a text file or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return [_from_frame(source)]
    try:
        with _opened(source) as stream:
            if stream.seek(0, os.SEEK_END) > MOST_BYTES:
                raise AltError(f"The file is larger than the limit of {MOST_BYTES:,} bytes.")
            stream.seek(0)
            first_bytes = stream.read(4)
            stream.seek(0)
            if first_bytes in (workbooks.ZIP, workbooks.XLS):
                return workbooks.sheets(stream, first_bytes)
            return [text.sheet(stream, sep, encoding)]
    except OSError as error:
        path = f"'{source}'" if isinstance(source, str | os.PathLike) else "the file"
        file = Worded(f"{source!r:.200}", path)
        raise AltError("Cannot read " + file + f": {error.strerror or error}.") from None
    except MemoryError:
        raise AltError(
            "The file is too large for this computer's memory. Leave out the columns that are "
            "not needed, and put like rows together, with a column of counts."
        ) from None


def _opened(source: Any) -> BinaryIO:
    if hasattr(source, "accept") and hasattr(source, "value"):  # ipywidgets.FileUpload
        source = source.value
    if isinstance(source, tuple | list) and all(isinstance(each, Mapping) for each in source):
        if len(source) != 1:
            raise AltError(f"The upload holds {len(source)} files. Give one, as upload.value[0].")
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, str | os.PathLike):
        if re.search("[\0\n]", str(source)):
            raise AltError("Text is taken as a path. For a table in text, give io.StringIO(text).")
        return open(os.path.expanduser(Path(source)), "rb")
    if hasattr(source, "read"):
        try:
            if getattr(source, "seekable", bool)():
                source.seek(0)
            source = source.read(MOST_BYTES + 1)
            source = source.encode() if isinstance(source, str) else source
        except ValueError as error:
            raise AltError(f"Cannot read the open file ({error}). Give its path.") from None
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(source)
    raise AltError(
        "The source must be a path, bytes, an open file, an upload or a DataFrame, "
        f"not a {type(source).__name__}."
    )


def _from_frame(frame: pd.DataFrame) -> Sheet:
    check_size(len(frame), frame.size)
    labelled = frame.index.dtype.kind == "i" and frame.index.is_unique and not frame.index.hasnans
    rows = frame.index.to_numpy(int) if labelled else np.arange(len(frame))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    grid = np.empty(frame.shape, object)
    for j, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "iuf":
            grid[:, j] = column.to_numpy(float, na_value=np.nan)
            grid[column.isna().to_numpy(), j] = ""
        else:
            grid[:, j] = [cell(value) for value in column.tolist()]
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    return Sheet("", grid, rows, header=tuple(names))
