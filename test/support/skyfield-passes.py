"""Predicts passes with Skyfield: cases come as JSON on standard input, and their passes go out the same way."""
import json
import sys
from datetime import datetime, timezone

from skyfield.api import EarthSatellite, load, wgs84

timescale = load.timescale(builtin=True)


def time_of(milliseconds):
    return timescale.from_datetime(datetime.fromtimestamp(milliseconds / 1000, timezone.utc))


def passes_of(case):
    satellite = EarthSatellite(*case["tle"], ts=timescale)
    location = case["location"]
    site = wgs84.latlon(location["latitude"], location["longitude"], location["altitude"])
    times, kinds = satellite.find_events(site, time_of(case["fromMs"]), time_of(case["untilMs"]), case["minElevation"])
    if len(kinds) == 0:
        return []
    # In Skyfield 1.45, find_events can stop seconds short of a crossing. A step of Newton's method finishes it.
    elevation, _, _, climb, _, _ = (satellite - site).at(times).frame_latlon_and_rates(site)
    days_late = (elevation.degrees - case["minElevation"]) / climb.degrees.per_day
    times = timescale.tt_jd(times.tt - days_late * (kinds != 1))
    elevation, azimuth, distance, _, _, rate = (satellite - site).at(times).frame_latlon_and_rates(site)
    passes, events = [], {}
    for index, (time, kind) in enumerate(zip(times.utc_datetime(), kinds)):
        name = ("rise", "peak", "set")[kind]
        if name not in events or elevation.degrees[index] > events[name]["elevation"]:
            events[name] = {
                "timeMs": time.timestamp() * 1000,
                "elevation": elevation.degrees[index],
                "azimuth": azimuth.degrees[index],
                "rangeKm": distance.km[index],
                "rangeRateKmPerSecond": rate.km_per_s[index],
            }
        if name == "set":
            if "rise" in events:
                passes.append(events)
            events = {}
    return passes


json.dump([passes_of(case) for case in json.load(sys.stdin)], sys.stdout)
