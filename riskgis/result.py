"""The result of a run: cells, districts and summary."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj
from numpy.typing import NDArray

from riskgis.grid import Lattice
from riskgis.scenario import Scenario

if TYPE_CHECKING:
    import folium
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure


class Result:
    """Made by `run` and `load_result`. docs/results.md gives every column and key."""

    def __init__(
        self,
        scenario: Scenario,
        summary: dict[str, Any],
        cell_columns: Mapping[str, NDArray[Any]],
        district_columns: Mapping[str, NDArray[Any]],
        district_shapes: NDArray[np.object_],
    ) -> None:
        self.scenario, self.summary = scenario, summary
        # The writers use these plain arrays, so that polygons are made only when they are needed.
        self._cell_columns, self._district_columns = cell_columns, district_columns
        self._district_shapes = district_shapes
        grid = summary["grid"]
        self._crs = pyproj.CRS(grid["crs"])
        self._lattice = Lattice(
            *(grid[key] for key in ("west_m", "north_m", "cell_size_m", "rows", "columns"))
        )

    @cached_property
    def cells(self) -> "GeoDataFrame":
        """A row for each cell that holds land, with its whole square."""
        return self._frame(self._cell_columns, self._cell_shapes())

    @cached_property
    def districts(self) -> "GeoDataFrame":
        return self._frame(self._district_columns, self._district_shapes)

    def save(self, folder: str | Path, *, maps: bool = True) -> Path:
        """Write the result folder. An earlier result there stays whole until this one is."""
        from riskgis.io.folder import staged_folder
        from riskgis.io.result_folder import write_tables

        with staged_folder(Path(folder)) as stage:
            write_tables(self, stage)
            if maps:
                from riskgis.maps.report import write_maps_and_report

                write_maps_and_report(self, stage)
        return Path(folder)

    def plot(
        self,
        measure: str = "loss_total",
        *,
        by: str = "cell",
        per: str | None = None,
        district: str | None = None,
    ) -> "Figure":
        """A map of one column, `by` "cell" or "district", as it is or `per` "km2" or "head"."""
        from riskgis.maps.static import draw_map

        return draw_map(self, measure, by=by, per=per, district=district)

    def explore(self, measure: str = "loss_total") -> "folium.Map":
        """An interactive map that opens on one column."""
        from riskgis.maps.interactive import interactive_map

        return interactive_map(self, measure)

    def query(self, condition: str) -> "GeoDataFrame":
        """The cells that meet a condition, such as ``"msk >= 7 and deaths > 5"``."""
        from riskgis.conditions import matching

        return self.cells[matching(condition, self._cell_columns)]

    def export(self, path: str | Path, *, by: str = "cell") -> Path:
        """Write the cells or the districts in the format that the file's ending names."""
        from riskgis.io.exports import export

        return export(self, Path(path), by=by)

    def _repr_html_(self) -> str:
        from riskgis.maps.notebook import result_html

        return result_html(self)

    def __repr__(self) -> str:
        return f"<Result of {self.summary['name']!r}: {self.summary['grid']['cells']:,} cells>"

    def _cell_shapes(self) -> NDArray[np.object_]:
        return self._lattice.squares(
            self._cell_columns["row"] * self._lattice.columns + self._cell_columns["column"]
        )

    def _frame(
        self, columns: Mapping[str, NDArray[Any]], shapes: NDArray[np.object_]
    ) -> "GeoDataFrame":
        from geopandas import GeoDataFrame

        return GeoDataFrame(dict(columns), geometry=shapes.copy(), crs=self._crs, copy=True)
