"""Where a station is, and what hides its sky."""

import math
from typing import Annotated

from pydantic import AfterValidator, Field

from simulator.astro.constants import TAU
from simulator.geometry.sites import Site
from simulator.scenario import units
from simulator.scenario.fields import Elevation, Latitude, Longitude, Name, Refusal, Section, quantity
from simulator.scenario.inputs import Inputs

MOST_MASK_POINTS = 36_000

Azimuth = Annotated[float, quantity(units.ANGLE, "-360 deg", "360 deg")]
Height = Annotated[float, quantity(units.LENGTH, "-1000 m", "50 km")]
MaskPoints = tuple[tuple[float, float], ...]


def _one_turn(points: MaskPoints) -> MaskPoints:
    """Points in [0, 360] degrees. Two at one azimuth are a vertical edge, in the order given."""
    azimuths = [azimuth for azimuth, _ in points]
    if points and max(azimuths) - min(azimuths) > TAU + 1e-12:
        raise Refusal("the azimuths span more than one turn. Keep them from 0 to 360.")
    return tuple((azimuth + TAU if azimuth < 0 else azimuth, elevation) for azimuth, elevation in points)


class SiteKeys(Section):
    name: Name
    latitude: Latitude
    longitude: Longitude
    altitude: Height = 0.0
    min_elevation: Elevation = math.radians(5)
    mask: Annotated[
        tuple[tuple[Azimuth, Elevation], ...], Field(max_length=MOST_MASK_POINTS), AfterValidator(_one_turn)
    ] = ()

    def sites(self, inputs: Inputs) -> list[tuple[str, Site]]:
        """The named sites that this entry gives."""
        longitude = math.remainder(self.longitude, TAU)
        return [(self.name, Site(self.latitude, longitude, self.altitude, self.min_elevation, self.mask))]
