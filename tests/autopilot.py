"""Missions as MAVSDK loads them, flown by a point in the wind that turns early. Nothing here uses the product.

`ArduPilot` has the rules and the times that were measured in the simulator of its release 4.6.2.
"""

import cmath
import json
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
OVER_STATION = {"multicopter": (50, 86), "fixed-wing": (1, 5), "vtol": (44, 95)}
"""Seconds lost in the take-off and in the landing, at 100 m. A VTOL's landing loses from 80 to 110."""
CLIMB_RATE, SINK_RATE = 2.5, 1.5
COPTER_TURNS, WING_TURNS = ((0, 45, 125), (0, 2.2, 4)), ((135, 180), (0, 7))
"""Degrees, and the seconds that they lose. A copter's were measured at 10 m/s, and are taken to grow with the speed."""
COPTER_LOITER, COPTER_SPEED = 8, 10
THIN_AIR = 0.005 / 100
"""For each metre of height, the share by which a wing flies faster than commanded."""
MOST_FENCE_POINTS, MOST_CORNERS = 84, 255
CEILING, CIRCLE, POLYGONS = 1, 2, 4
"""The bits of FENCE_TYPE."""
STOCK = {
    "WPNAV_RADIUS": 200,
    "RTL_AUTOLAND": 0,
    "WP_LOITER_RAD": 60,
    "FENCE_ENABLE": 0,
    "FENCE_TYPE": POLYGONS,
    "FENCE_RADIUS": 300,
    "FENCE_ALT_MAX": 100,
}

ROUNDED_TURNS = ((0, 45, 180), (0, 1.0, 4.0))
"""A copter's degrees and seconds, with a WPNAV_RADIUS of 10 m."""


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


def flown(items, start, wind, winged, climb=0, descent=0, lost=None):
    """Rows of hours, longitude and latitude. `wind` is the degrees that it comes from, and m/s.

    It may be a function that gives those for arrays of hours, longitudes and latitudes.
    `climb` and `descent` are the seconds of a vertical take-off and landing. An endless loiter ends it after one lap.
    `lost` has the seconds that are lost at each item. A take-off ignores its item's position.
    """
    rows, speeds = [np.array([[0.0, start["lon"], start["lat"]]])], [one for one in items if one.command == 178]
    kind, speed = speeds[0].parameters[:2]
    for item, pause in zip(items, lost or [0] * len(items), strict=True):
        if item.command == 178:
            kind, speed = item.parameters[:2]
        if item.frame == 2:
            continue
        if item.command in (22, 84):
            rows.append(rows[-1][-1:] + (climb / 3600, 0, 0))
            continue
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
        if pause:
            rows.append(rows[-1][-1:] + (pause / 3600, 0, 0))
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
    for item in (one for one in items if one.frame != 2 and one.command not in (22, 84)):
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


def over_station(airframe, height=100):
    """The seconds that a take-off to so many metres loses, and a landing from there."""
    climb, descent = OVER_STATION[airframe]
    more = 0 if airframe == "fixed-wing" else height - 100
    return climb + more / CLIMB_RATE, descent + more / SINK_RATE


class Refusal(Exception):
    """The autopilot rejects an upload, does not arm, or aborts the flight."""


class ArduPilot:
    """One aircraft, on stock parameters. `load` is what `mavsdk_loader` gives."""

    def __init__(self, airframe, load):
        self.airframe, self.is_copter, self.load = airframe, airframe == "multicopter", load
        self.parameters = STOCK | ({"FENCE_TYPE": CEILING | CIRCLE | POLYGONS} if self.is_copter else {})
        self.items, self.home = [], None
        self.current = 1
        """The item that it is on; 0 is home. An upload leaves it as it is."""

    def take(self, path):
        """A mission with its fences, and the `.param` file beside it if there is one."""
        if (beside := path.with_suffix(".param")).exists():
            for name, value in (line.split(",") for line in beside.read_text().splitlines()):
                if name not in self.parameters:
                    raise Refusal(f"unknown parameter {name}")
                self.parameters[name] = float(value)
        if path.suffix == ".plan":
            self.upload_fences(json.loads(path.read_text())["geoFence"])
        self.upload(path)
        return self

    def upload_fences(self, fences):
        corners = [len(one["polygon"]) for one in fences["polygons"]]
        if max(corners, default=0) > MOST_CORNERS:
            raise Refusal(f"a polygon of {max(corners)} corners")
        if (points := sum(corners) + len(fences["circles"])) > MOST_FENCE_POINTS:
            raise Refusal(f"a fence of {points} points")

    def upload(self, path):
        items = self.load(path)
        if path.suffix == ".plan":
            lat, lon, _ = json.loads(path.read_text())["mission"]["plannedHomePosition"]
        else:
            (*_, lat, lon, _), *items = items
        if self.is_copter and any(item.command == 19 and math.isnan(item.parameters[3]) for item in items):
            raise Refusal("a loiter with a null fourth parameter")
        self.items, self.home = items, {"lat": lat, "lon": lon}

    def arm(self):
        if not self.is_copter and not self.parameters["RTL_AUTOLAND"] and 189 in (one.command for one in self.items):
            raise Refusal("DO_LAND_START while RTL_AUTOLAND is 0")

    def fly(self, wind, start=None):
        """As `flown`, from the current item on. With a `start` it is in flight there, and else it arms at home."""
        if not start:
            self.arm()
        start, ahead = start or self.home, self.items[self.current - 1 :]
        speeds = [one for one in self.items[: self.current - 1] if one.command == 178][-1:]
        items = [self._as_obeyed(item) for item in speeds + ahead]
        heights = [item.height for item in items if item.frame == 3]
        (climb, _), (_, descent) = (over_station(self.airframe, heights[end]) for end in (0, -2 % len(heights)))
        rows = flown(items, start, wind, not self.is_copter, climb, descent, self._losses(items, start))
        self._check_fences(rows, max(heights))
        return rows

    def _as_obeyed(self, item):
        first, second, third, fourth = item.parameters
        if item.command == 19:
            third = 0 if self.is_copter else self.parameters["WP_LOITER_RAD"]
        if item.command == 178 and not self.is_copter:
            second *= 1 + THIN_AIR * max(one.height for one in self.items)
        return item._replace(parameters=(first, second, third, fourth))

    def _losses(self, items, start):
        """The seconds that a turn or a loiter costs at each item."""
        lost, speed = [0.0] * len(items), COPTER_SPEED
        copter_turns = ROUNDED_TURNS if self.parameters["WPNAV_RADIUS"] >= 1000 else COPTER_TURNS
        turns = copter_turns if self.is_copter else WING_TURNS
        here, corner, arrived_on = Item(16, 3, (), start["lat"], start["lon"], 0), None, None
        for index, item in enumerate(items):
            if item.command == 178:
                speed = item.parameters[1]
            if item.frame == 2 or item.command in (22, 84):
                continue
            course, metres = gap(here, item)
            scale = speed / COPTER_SPEED if self.is_copter else 1
            if metres > 1 and corner is not None and here.command == 16:
                angle = abs((course - arrived_on + 180) % 360 - 180)
                lost[corner] = scale * float(np.interp(angle, *turns))
                if not self.is_copter:  # The measured loss is net of what the early turn gains.
                    lost[corner] += (here.parameters[1] or EARLY_TURN) * (1 - math.cos(math.radians(angle))) / speed
            if item.command == 19 and self.is_copter:
                lost[index] = scale * COPTER_LOITER
            if metres > 1:
                corner, arrived_on = index, (gap(item, here)[0] + 180) % 360
            here = item
        return lost

    def _check_fences(self, rows, height):
        """Whether a flight enters an uploaded fence is for the tests to see in its rows."""
        kinds = int(self.parameters["FENCE_TYPE"]) if self.parameters["FENCE_ENABLE"] else 0
        metres = WGS84.inv(*np.broadcast_arrays(self.home["lon"], self.home["lat"], *rows[:, 1:].T))[2]
        if kinds & CEILING and height >= self.parameters["FENCE_ALT_MAX"]:
            raise Refusal("aborted at the ceiling")
        if kinds & CIRCLE and metres.max() > self.parameters["FENCE_RADIUS"]:
            raise Refusal("aborted at the circle round home")
