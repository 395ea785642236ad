"""GeoPackages, shapefiles and dBase tables, through GDAL.

GDAL is handed only a local file whose first bytes have shown its format, so it cannot be led to a
virtual or remote source.
"""

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from riskgis.io import limits
from riskgis.io.features import SHAPEFILE_PARTS, Features, from_wkb
from riskgis.io.table_layout import Grid, lay_out
from riskgis.io.text import find_encoding
from structural.errors import InputError

SHAPEFILE = b"\0\0\x27\x0a"


def _beside(path: Path, suffix: str) -> Path | None:
    both = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((each for each in both if each.is_file()), None)


@contextmanager
def _opened(path: Path, name: str) -> Iterator[str]:
    with ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        if re.search(r"[!;?#]", str(path.absolute())):  # pyogrio would take it for a URL
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for suffix in {path.suffix, *SHAPEFILE_PARTS}:
                if part := _beside(path, suffix):
                    shutil.copyfile(part, folder / f"layer{suffix}")
            path = folder / f"layer{path.suffix}"
        try:
            yield str(path.absolute())
        except UnicodeError:
            raise InputError(
                f"{name}: its text is not in the encoding that it states. Set files.encoding, for "
                'example to "cp1252".'
            ) from None
        except (DataSourceError, DataLayerError) as error:
            reason = str(error).replace(str(path.absolute()), name).partition(";")[0][:150]
            raise InputError(f"{name} is damaged ({reason}). Export it again.") from None


def geopackage_layers(path: Path, name: str) -> dict[str, set[str]]:
    """The kinds of geometry that each layer may hold."""
    with _opened(path, name) as source:
        listed = pyogrio.list_layers(source)
    every = {"polygon", "line", "point"}
    return {
        layer: {kind for kind in every if kind in shape.lower()} or every
        for layer, shape in listed
        if shape
    }


def read_geopackage(path: Path, name: str, layer: str) -> Features:
    with _opened(path, name) as source:
        meta, ids, blobs, columns = pyogrio.raw.read(
            source, layer=layer, force_2d=True, datetime_as_string=True, return_fids=True
        )
        key = pyogrio.read_info(source, layer=layer)["fid_column"]
    fields = dict(zip(meta["fields"], columns, strict=True))
    if key and key != "fid":  # The table's own key, which may be the ward number.
        fields.setdefault(key, ids)
    geometry, unclosed = from_wkb(blobs)
    crs = None if "Undefined" in (meta["crs"] or "")[:40] else meta["crs"]
    return Features(geometry, fields, crs, [], unclosed)


def read_shapefile(path: Path, name: str, encoding: str | None) -> Features:
    if not limits.first_bytes(path, limits.MAP_BYTES).startswith(SHAPEFILE):
        raise InputError(f"{name} is damaged: its .shp is not a shapefile. Export it again.")
    if not (index := _beside(path, ".shx")):
        raise InputError(
            f"{name} lacks its .shx file. A shapefile is several files (.shp, .shx, .dbf and "
            ".prj): keep them together."
        )
    if table := _beside(path, ".dbf"):
        codec, notes = _dbf_encoding(table, name, encoding)
    else:
        codec, notes = None, [f"{name} has no .dbf file beside it, so it has no fields."]
    with _opened(path, name) as source:
        meta, _, blobs, columns = pyogrio.raw.read(
            source, encoding=codec, force_2d=True, datetime_as_string=True
        )
    if table and (index.stat().st_size - 100) // 8 != _dbf_header(table, name)[0]:
        raise InputError(
            f"{name}: its .dbf does not have one row for each shape, so fields cannot be matched "
            "to shapes. Export the layer again."
        )
    geometry, unclosed = from_wkb(blobs)
    fields = dict(zip(meta["fields"], columns, strict=True))
    return Features(geometry, fields, meta["crs"], notes, unclosed)


def read_dbf(path: Path, encoding: str | None) -> Grid:
    codec, notes = _dbf_encoding(path, path.name, encoding)
    with _opened(path, path.name) as source:
        meta, _, _, columns = pyogrio.raw.read(
            source, encoding=codec, read_geometry=False, datetime_as_string=True
        )
    cells = [np.where(column == column, column.astype(object), None) for column in columns]
    rows = (["" if cell is None else cell for cell in row] for row in zip(*cells, strict=True))
    names = list(meta["fields"])
    grid = lay_out(path.name, iter([names, *rows]), names)
    grid.notes[:0] = notes
    return grid


def _dbf_header(path: Path, name: str) -> tuple[int, int, int]:
    """The number of records, where they start, and the code of their language."""
    start = limits.first_bytes(path, limits.MAP_BYTES)
    count, offset, size = (
        int.from_bytes(start[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
    )
    if len(start) < 32 or b"\0" not in start[:32] or offset + count * size > path.stat().st_size:
        raise InputError(f"{name}: the dBase table is damaged or cut short. Export it again.")
    return count, offset, start[29]


def _dbf_encoding(path: Path, name: str, encoding: str | None) -> tuple[str | None, list[str]]:
    """The encoding to tell GDAL, or None where the file states its own."""
    _, offset, language = _dbf_header(path, name)
    if encoding is None and _beside(path, ".cpg"):
        return None, []
    with path.open("rb") as file:
        header = file.read(offset)
        names = b" ".join(header[at : at + 10] for at in range(32, offset - 31, 32))
        text = re.sub(rb"[\0 ]+", b" ", names + b"\n" + file.read(20 * limits.MB))
    codec, notes = find_encoding(text, name, encoding)
    # Language 0x57 means only "the code page of whichever computer wrote this".
    return (None, []) if notes and language not in (0, 0x57) else (codec, notes)
