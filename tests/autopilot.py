"""Missions as MAVSDK loads them, flown by a point in the wind that turns early. Nothing here uses the product."""

import cmath
import math
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionRaw
from oracle import WGS84
from pymavlink.dialects.v20 import common

EARLY_TURN = 90
PASSES = 12
TICK, LOOK_AHEAD, STEEPEST_BANK = 0.5, 4.0, math.radians(35)
"""Seconds of a step; seconds of flight to the point that is steered for; and the limit of a turn."""


class Item(NamedTuple):
    command: int
    frame: int
    parameters: tuple
    lat: float
    lon: float
    height: float


@contextmanager
def mavsdk_loader():
    """It gets one heartbeat as bytes, so no socket is opened."""
    station = Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION))
    station.add_any_connection("raw://")
    link = common.MAVLink(None, srcSystem=1, srcComponent=1)
    station.pass_received_raw_bytes(link.heartbeat_encode(2, 12, 0, 0, 4).pack(link))
    plugin = MissionRaw(station.first_autopilot(10.0))

    def load(path):
        read = plugin.import_qgroundcontrol_mission if path.suffix == ".plan" else plugin.import_mission_planner_mission
        return [
            Item(
                one.command,
                one.frame,
                (one.param1, one.param2, one.param3, one.param4),
                one.x / 1e7,
                one.y / 1e7,
                one.z,
            )
            for one in read(str(path)).mission_items
        ]

    yield load
    plugin.destroy()
    station.destroy()


def gap(one, other):
    """The course and the metres."""
    course, _, metres = WGS84.inv(one.lon, one.lat, other.lon, other.lat)
    return course % 360, metres


def flown(items, start, wind, winged, climb=0, descent=0):
    """Rows of hours, longitude and latitude. `wind` is the degrees that it comes from, and m/s.

    It may be a function that gives those for arrays of hours, longitudes and latitudes.
    `climb` and `descent` are the seconds of a vertical take-off and landing. An endless loiter ends it after one lap.
    """
    rows, speeds = [np.array([[0.0, start["lon"], start["lat"]]])], [one for one in items if one.command == 178]
    kind, speed = speeds[0].parameters[:2]
    for item in items:
        if item.command == 178:
            kind, speed = item.parameters[:2]
        if item.frame == 2:
            continue
        if item.command in (22, 84):
            rows.append(rows[-1][-1:] + (climb / 3600, 0, 0))
        clock, lon, lat = rows[-1][-1]
        seconds, radius = (item.parameters[0], item.parameters[2]) if item.command in (17, 19) else (0, 0)
        if item.command == 17:
            seconds = 2 * math.pi * radius / speed
        course, _, metres = WGS84.inv(lon, lat, item.lon, item.lat)
        accepted = item.parameters[1] if item.command == 16 else 0
        short = radius or accepted or EARLY_TURN * (winged and item.command not in (21, 85))
        along = np.linspace(0, max(0, metres - short), 2 + int(metres / 20))
        lons, lats, back = WGS84.fwd(*np.broadcast_arrays(lon, lat, course, along))
        hours = np.full(len(along), clock)
        for _ in range(PASSES if callable(wind) else 1):  # Each pass meets the wind at the hours of the one before.
            blows_from, strength = wind(hours, lons, lats) if callable(wind) else wind
            off = np.radians(blows_from - back - 180)
            over_ground = speed if kind else np.sqrt(speed**2 - (strength * np.sin(off)) ** 2) - strength * np.cos(off)
            hours = clock + np.cumsum(np.diff(along, prepend=0) / over_ground) / 3600
        rows.append(np.column_stack([hours, lons, lats]))
        if seconds:
            times = np.linspace(0, seconds, 2 + int(seconds))
            angles = back[-1] + np.degrees(speed * times / (radius or math.inf))
            lons, lats, _ = WGS84.fwd(*np.broadcast_arrays(item.lon, item.lat, angles, radius))
            rows.append(np.column_stack([rows[-1][-1, 0] + times / 3600, lons, lats]))
        if item.command in (21, 85):
            rows.append(rows[-1][-1:] + (descent / 3600, 0, 0))
    return np.vstack(rows)


def banked(items, start, wind):
    """As `flown`, for a wing that banks and so swings wide. It steers for a point ahead on its leg.

    A waypoint is done within its radius, or once it is abeam. The wind is uniform, and a loiter is a pause.
    """
    speed = next(one.parameters[1] for one in items if one.command == 178)
    air = -wind[1] * cmath.exp(1j * math.radians(wind[0]))  # Metres are north plus i times east, so angles are courses.
    fastest_turn = 9.81 * math.tan(STEEPEST_BANK) / speed
    here, before, heading, seconds, places = 0j, 0j, None, [0.0], [0j]
    for item in (one for one in items if one.frame != 2):
        course, _, metres = WGS84.inv(start["lon"], start["lat"], item.lon, item.lat)
        goal = cmath.rect(metres, math.radians(course))
        along = cmath.exp(1j * cmath.phase(goal - before))
        heading = cmath.phase(along) if heading is None else heading
        radius = (item.command == 16 and item.parameters[1]) or EARLY_TURN
        while abs(goal - here) > radius and ((goal - here) / along).real > 0:
            velocity = cmath.rect(speed, heading) + air
            ahead = before + along * (((here - before) / along).real + LOOK_AHEAD * abs(velocity))
            off = np.clip(cmath.phase((ahead - here) / velocity), -math.pi / 2, math.pi / 2)
            heading += TICK * np.clip(2 * math.sin(off) / LOOK_AHEAD, -fastest_turn, fastest_turn)
            here += TICK * velocity
            seconds.append(seconds[-1] + TICK)
            places.append(here)
        if item.command == 19:
            seconds.append(seconds[-1] + item.parameters[0])
            places.append(here)
        before = goal
    lons, lats, _ = WGS84.fwd(
        *np.broadcast_arrays(start["lon"], start["lat"], np.angle(places, deg=True), np.abs(places))
    )
    return np.column_stack([np.array(seconds) / 3600, lons, lats])


def airspeeds(rows, wind):
    """The m/s that each move between `rows` asks for in the function `wind`."""
    courses, _, metres = WGS84.inv(*rows[:-1, 1:].T, *rows[1:, 1:].T)
    moves = metres > 1
    blows_from, strength = wind(*rows[:-1][moves].T)
    over_ground = metres[moves] / (3600 * np.diff(rows[:, 0])[moves])
    return abs(over_ground * np.exp(1j * np.radians(courses[moves])) + strength * np.exp(1j * np.radians(blows_from)))
