"""Independent answers in a grid of wind, by SciPy's interpolation and small steps. Nothing here uses the product."""

import itertools
import math

import numpy as np
from oracle import WGS84
from scipy.interpolate import RegularGridInterpolator


class Weather:
    """The arrays of a grid's file."""

    def __init__(self, time, y, x, east, north, aloft=1.0):
        self.arrays = {"time": time, "y": y, "x": x, "east": east, "north": north}
        self.axes, self.aloft = [np.asarray(axis, float) for axis in (time, y, x)], aloft
        self._between = RegularGridInterpolator(self.axes, np.asarray(east) + 1j * np.asarray(north))

    @classmethod
    def of(cls, velocity, time, y, x, aloft=1.0):
        """From a function of time, y and x that gives east plus i times north."""
        nodes = np.meshgrid(time, y, x, indexing="ij")
        values = np.broadcast_to(velocity(*nodes), nodes[0].shape) + 0j
        return cls(time, y, x, values.real, values.imag, aloft)

    def keys(self, folder):
        """Those of a scenario that flies in it."""
        np.savez(folder / "wind.npz", **self.arrays)
        return {"wind": {"file": str(folder / "wind.npz")}, "wind_aloft": self.aloft}

    def at(self, time, y, x):
        nearest = [np.clip(values, axis[0], axis[-1]) for values, axis in zip((time, y, x), self.axes, strict=True)]
        return self.aloft * self._between(np.stack(np.broadcast_arrays(*nearest), axis=-1))

    def path(self, speed, start, end, clock, step=1.0):
        """Rows of time, y and x along one straight leg."""
        if "x" in start:
            gap = complex(end["x"] - start["x"], end["y"] - start["y"])
            length, shares = abs(gap), np.linspace(0, 1, 2 * math.ceil(abs(gap) / step) + 1)
            x, y, courses = start["x"] + shares * gap.real, start["y"] + shares * gap.imag, np.sign(gap) + 0 * shares
        else:
            azimuth, _, metres = WGS84.inv(start["lon"], start["lat"], end["lon"], end["lat"])
            length = metres / 1000
            along = np.linspace(0, metres, 2 * math.ceil(length / step) + 1)
            x, y, back = WGS84.fwd(*(np.full(len(along), one) for one in (start["lon"], start["lat"], azimuth)), along)
            middle = self.axes[2].mean()
            x, courses = (x - middle + 180) % 360 - 180 + middle, 1j * np.exp(-1j * np.radians(back + 180))
        hours = np.zeros(len(x) // 2)
        for _ in range(15):
            wind = self.at(clock + hours.cumsum() - hours / 2, y[1::2], x[1::2]) / courses[1::2]
            hours = length / max(1, len(hours)) / (np.sqrt(speed**2 - wind.imag**2) + wind.real)
        return np.column_stack([clock + np.append(0, hours.cumsum()), y[::2], x[::2]])

    def flown(self, speed, home, route, on_scene=0.0):
        """A front's route from a station at rest: rows of time, y and x; and the arrival at each stop."""
        here, clock, rows, arrivals = home, route.get("launch", 0.0), [], []
        places = [place for stop in route["stops"] for place in (*stop.get("via", []), stop)]
        for place in [*places, *route.get("via_home", []), home]:
            rows.append(self.path(speed, here, place, clock))
            arrivals += [rows[-1][-1, 0]] * ("vessel" in place)
            here, clock = place, rows[-1][-1, 0] + on_scene * ("vessel" in place) + place.get("hold", 0)
        return np.vstack(rows), arrivals

    def quickest(self, speed, home, points, step=2.0):
        """The earliest landing of all orders of points on a plane. Every order is flown at once, step by step."""
        station, places = complex(home["x"], home["y"]), [complex(point["x"], point["y"]) for point in points]
        orders = np.array([(station, *order, station) for order in itertools.permutations(places)])
        clocks = np.zeros(len(orders))
        for starts, ends in itertools.pairwise(orders.T):
            count = math.ceil(abs(ends - starts).max() / step)
            stride, hours = (ends - starts) / count, 0.0
            for middle in starts + stride * (np.arange(count)[:, None] + 0.5):
                for _ in range(2):
                    wind = self.at(clocks + hours / 2, middle.imag, middle.real) / np.sign(stride)
                    hours = abs(stride) / (np.sqrt(speed**2 - wind.imag**2) + wind.real)
                clocks += hours
        return clocks.min()


def shifting_jet(seed, peak=55.0):
    """A band some 60 km wide that turns and moves by the hour, and six vessels for one UAV of 100 km/h."""
    random = np.random.default_rng(seed)
    bearing, turn, offset, drift = random.uniform([0, -0.5, -60, -25], [2 * math.pi, 0.5, 60, 25])

    def velocity(time, y, x):
        along = np.exp(1j * (bearing + turn * time))
        return peak * along * np.exp(-(((((x + 1j * y) / along).imag - offset - drift * np.sin(time)) / 35) ** 2))

    axis = np.arange(-200, 201, 10.0)
    vessels = [{"id": f"V{n}", "x": x, "y": y} for n, (x, y) in enumerate(random.uniform(-130, 130, (6, 2)).tolist())]
    document = {"station": {"x": 0, "y": 0}, "uavs": 1, "speed": 100, "vessels": vessels}
    return Weather.of(velocity, np.arange(16.0), axis, axis), document
