"""The file format of saved results: a NumPy archive with a JSON header, and no pickle."""

import json
import zipfile
import zlib
from typing import Any

import numpy as np

from .._limits import limits
from ..errors import ModelError
from ..files import PathLike, opened, written_whole

_NAME, _VERSION = "sbml_regir results", 1


def write(path: PathLike, about: dict[str, Any], arrays: dict[str, Any]) -> None:
    header = json.dumps({"format": _NAME, "version": _VERSION, **about}).encode()
    with written_whole(path) as partial, partial.open("wb") as stream:
        np.savez_compressed(stream, header=np.frombuffer(header, np.uint8), **arrays)


def read(path: PathLike) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    with opened(path) as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                size = max((entry.file_size for entry in archive.infolist()), default=0)
                limits.check("result_values", size // 8 - 64, f"The size of '{path}'")
                arrays = {
                    name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                    for name in archive.namelist()
                }
            about = json.loads(arrays.pop("header").tobytes())
            version = about["version"] if about["format"] == _NAME else about[_NAME]
        except ModelError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
            raise ModelError(f"'{path}' is not a file of saved results, or is damaged.") from None
    if version != _VERSION:
        raise ModelError(
            f"'{path}' has format version {version}, and this sbml_regir reads {_VERSION}. "
            "Upgrade sbml_regir."
        )
    return about, arrays
