"""One invented city, written for riskgis and for OpenQuake: the same assets, curves and law."""

import json

import numpy as np
import pandas as pd
from scipy.special import ndtr

import riskgis

WEST, SOUTH, EAST, NORTH = 72.78, 18.89, 72.98, 19.27
AREA_M2 = 885e6
MEDIANS_G = {"concrete": 0.6, "steel": 0.75, "brick": 0.35, "shack": 0.2}
# For each loss: a factor on the median, and the share lost in the strongest shaking.
LOSSES = {
    "structural": (1, 1),
    "nonstructural": (0.8, 1),
    "contents": (1.1, 0.5),
    "occupants": (1.5, 0.1),
}
LONGITUDE, LATITUDE = 73.1133, 19.1325

PLACE = f"""
[earthquake]
magnitude = 6.0
longitude = {LONGITUDE}
latitude = {LATITUDE}
depth_km = 10
time = "02:00"
[area]
boundary = "boundary.geojson"
"""
MODEL = """
[buildings]
exposure = "exposure.xml"
outside = "nearest"
[damage]
vulnerability = ["structural.xml", "nonstructural.xml", "contents.xml", "occupants.xml"]
[shaking]
vs30_m_s = "sites.csv"
[money]
factor = 1
"""
JOB = """[general]
description = riskgis benchmark
calculation_mode = scenario_risk
rupture_model_file = rupture.xml
rupture_mesh_spacing = 1
site_model_file = sites.csv
exposure_file = exposure.xml
maximum_distance = 200
time_event = night
export_dir = exported
"""
MEDIAN = "gsim = RaghukanthIyengar2007\ntruncation_level = 0\nnumber_of_ground_motion_fields = 1\n"
SAMPLED = """gsim = [ModifiableGMPE]
  gmpe.RaghukanthIyengar2007 = {}
  add_between_within_stds.with_betw_ratio = 1.5
truncation_level = 3
ground_motion_correlation_model = JB2009
ground_motion_correlation_params = {"vs30_clustering": False}
number_of_ground_motion_fields = """


def write_job(folder, cells, samples):
    """Writes scenario.toml and job.ini, with 12 assets a cell. Returns the number of cells."""
    folder.mkdir(parents=True)
    ring = [[WEST, SOUTH], [EAST, SOUTH], [EAST, NORTH], [WEST, NORTH], [WEST, SOUTH]]
    boundary = {
        "type": "Feature",
        "properties": {},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (folder / "boundary.geojson").write_text(json.dumps(boundary))
    place = f"{PLACE}cell_size_m = {(AREA_M2 / cells) ** 0.5:.1f}\n"
    (folder / "scenario.toml").write_text(f"{place}[population]\ntotal = 1\n")
    centres = riskgis.run(riskgis.load_scenario(folder / "scenario.toml")).cells
    centres = centres[
        centres.longitude.between(WEST + 1e-5, EAST - 1e-5)
        & centres.latitude.between(SOUTH + 1e-5, NORTH - 1e-5)
    ]
    random = np.random.default_rng(1)
    sites = pd.DataFrame({"lon": centres.longitude.round(5), "lat": centres.latitude.round(5)})
    sites.assign(vs30=random.choice([250, 450, 900], len(sites))).to_csv(
        folder / "sites.csv", index=False
    )
    _write_exposure(folder, sites, random)
    _write_curves(folder)
    _write_rupture(folder)
    (folder / "scenario.toml").write_text(f"{place}{MODEL}[uncertainty]\nsamples = {samples}\n")
    files = "".join(f"{loss}_vulnerability_file = {loss}.xml\n" for loss in LOSSES)
    (folder / "job.ini").write_text(JOB + files + (f"{SAMPLED}{samples}\n" if samples else MEDIAN))
    return len(sites)


def _write_nrml(path, body):
    path.write_text(
        f'<?xml version="1.0"?>\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{body}</nrml>\n'
    )


def _write_exposure(folder, sites, random):
    assets = pd.concat(
        sites.assign(taxonomy=name, occupancy=use)
        for name in MEDIANS_G
        for use in ("RES", "COM", "IND")
    )
    number = random.integers(1, 30, len(assets))
    assets.insert(0, "id", [f"a{row}" for row in range(len(assets))])
    amounts = {
        "number": 1,
        "structural": 10**6,
        "nonstructural": 2 * 10**6,
        "contents": 10**6,
        "night": 20,
    }
    assets.assign(**{name: number * each for name, each in amounts.items()}).to_csv(
        folder / "assets.csv", index=False
    )
    costs = "".join(
        f'<costType name="{name}" type="aggregated" unit="INR"/>' for name in list(LOSSES)[:3]
    )
    _write_nrml(
        folder / "exposure.xml",
        '<exposureModel id="city" category="buildings" '
        f'taxonomySource="invented"><description>Invented</description><conversions><costTypes>{costs}</costTypes></conversions><occupancyPeriods>night</occupancyPeriods><tagNames>occupancy</tagNames><assets>assets.csv</assets></exposureModel>',
    )


def _write_curves(folder):
    def listed(values):
        return " ".join(f"{each:.6g}" for each in values)

    pga_g = np.geomspace(0.01, 3, 20)
    for loss, (factor, most) in LOSSES.items():
        curves = "".join(
            f'<vulnerabilityFunction id="{name}" dist="LN"><imls imt="PGA">{listed(pga_g)}</imls>'
            f"<meanLRs>{listed(most * ndtr(np.log(pga_g / median / factor) / 0.7))}</meanLRs>"
            f"<covLRs>{listed(0 * pga_g)}</covLRs></vulnerabilityFunction>"
            for name, median in MEDIANS_G.items()
        )
        _write_nrml(
            folder / f"{loss}.xml",
            f'<vulnerabilityModel id="{loss}" assetCategory="buildings" lossCategory="{loss}">'
            f"<description>Invented</description>{curves}</vulnerabilityModel>",
        )


def _write_rupture(folder):
    """A plane 100 m across, which is as near as OpenQuake's file comes to a point."""
    corners = "".join(
        f'<{level}{side} lon="{LONGITUDE}" lat="{LATITUDE + north:.4f}" depth="{depth}"/>'
        for level, depth in (("top", 9.95), ("bottom", 10.05))
        for side, north in (("Left", -0.0005), ("Right", 0.0005))
    )
    _write_nrml(
        folder / "rupture.xml",
        "<singlePlaneRupture><magnitude>6.0</magnitude><rake>0</rake><hypocenter "
        f'lon="{LONGITUDE}" lat="{LATITUDE}" depth="10"/><planarSurface strike="0" '
        f'dip="90">{corners}</planarSurface></singlePlaneRupture>',
    )
