"""The peers' rates for passes with AOS, peak and LOS, in satellite-station-days per CPU second."""

import time
from datetime import timedelta

from workload import MIN_ELEVATION_DEG, STATIONS, tle_lines


def skyfield_rate(sets, start, days):
    from skyfield.api import EarthSatellite, load, wgs84

    scale = load.timescale()
    span = scale.from_datetime(start), scale.from_datetime(start + timedelta(days))
    satellites = [EarthSatellite(*tle_lines(each, 1), ts=scale) for each in sets]
    sites = [wgs84.latlon(*place) for place in STATIONS.values()]
    began = time.process_time()
    for satellite in satellites:
        for site in sites:
            satellite.find_events(site, *span, altitude_degrees=MIN_ELEVATION_DEG)
    return len(sets) * len(sites) * days / (time.process_time() - began)


def sgp4_predict_rate(sets, start, days):
    from sgp4_predict import GeodeticPoint, Interval, Predictor, Tle

    window = Interval(start=start, end=start + timedelta(days))
    predictors = [Predictor.from_tle(Tle("sample", *tle_lines(each, 1))) for each in sets]
    sites = [GeodeticPoint(latitude_deg=a, longitude_deg=b, altitude=0.0) for a, b in STATIONS.values()]
    began = time.process_time()
    for predictor in predictors:
        for site in sites:
            for transit in predictor.transits_iter(site, window, min_elevation_deg=MIN_ELEVATION_DEG):
                predictor.max_elevation(site, transit)
    return len(sets) * len(sites) * days / (time.process_time() - began)
