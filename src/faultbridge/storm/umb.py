"""Storm's transition matrix, read in bulk from its binary exchange format UMB.

That is a tar archive of plain arrays, and is read some fifty times faster than entry by entry.
"""

import tarfile
from typing import Any

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.runtime.scratch import scratch_file
from faultbridge.storm.bindings import storm_errors


def entries_in_bulk(built: Any) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """The row, the column and the value of each entry of a timed model's matrix."""
    options = stormpy.io.UmbExportOptions()
    options.compression = stormpy.io.CompressionMode.NO_COMPRESSION
    with scratch_file() as (path, file):
        with storm_errors():
            stormpy.io.export_to_umb(built, path, options=options)
        file.seek(0)
        with tarfile.open(fileobj=file, mode="r:") as archive:
            first_entry = _array(archive, "choice-to-branches.bin", "<i8")
            columns = _array(archive, "branch-to-target.bin", "<i8")
            values = _array(archive, "branch-to-probability.bin", "<f8")
    rows = np.repeat(np.arange(len(first_entry) - 1), np.diff(first_entry))
    if built.model_type == stormpy.models.ModelType.CTMC:  # Storm's own matrix has the rates
        values = values * np.array(built.exit_rates)[rows]
    return rows, columns.astype(np.intp, copy=False), values


def _array(archive: tarfile.TarFile, name: str, number_type: str) -> NDArray[Any]:
    member = archive.extractfile(name)
    assert member is not None
    return np.frombuffer(member.read(), dtype=number_type)
