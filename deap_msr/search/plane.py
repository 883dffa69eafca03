"""The plane that the search works on."""

import math

import numpy as np

from deap_msr.model.geometry import azimuths, distances, ellipsoid, travel


def as_points(rows: np.ndarray) -> np.ndarray:
    """Rows of x and y as the kernels' complex numbers."""
    return rows[:, 0] + 1j * rows[:, 1]


def as_rows(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


class FlatPlane:
    """An x/y scenario is searched as it stands."""

    curvature = 0.0
    tilt = 0.0
    centre: tuple[float, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FlatPlane) and self.centre == other.centre

    def __hash__(self) -> int:
        return hash(self.centre)

    def project(self, positions: np.ndarray) -> np.ndarray:
        return positions

    def east_at(self, points: np.ndarray) -> np.ndarray:
        """Unit vectors."""
        return np.sign(1 + self.curvature * points**2 + 1j * self.tilt * points)

    def discs(self, centres: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return centres, radii

    def positions(self, points: np.ndarray) -> np.ndarray:
        return points

    def pulled_into_range(self, positions: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        return positions


class StereographicPlane(FlatPlane):
    """The oblique stereographic projection of the ellipsoid's conformal sphere.

    It keeps circles circles, and `local_frame` undoes its distortion, so limits bind where they really do.
    """

    def __init__(self, positions: np.ndarray) -> None:
        import pyproj

        lat, lon = np.radians(positions.T)
        # The median ignores a stray position, which would otherwise spoil the accuracy for all.
        x, y, z = np.median([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
        centre_lat = float(np.clip(math.degrees(math.atan2(z, math.hypot(x, y))), -89.9, 89.9))
        centre_lon = math.degrees(math.atan2(y, x))
        self.centre = (centre_lat, centre_lon)
        self._projection = pyproj.Proj(proj="sterea", lat_0=centre_lat, lon_0=centre_lon, ellps="WGS84", units="km")
        earth = ellipsoid()
        radius = earth.b / 1000 / (1 - earth.es * math.sin(math.radians(centre_lat)) ** 2)
        self.curvature = 1 / (4 * radius**2)
        to_pole = self.project(np.array([[math.copysign(90, centre_lat), centre_lon]]))[0, 1]
        self.tilt = 1 / to_pole - self.curvature * to_pole

    def project(self, positions: np.ndarray) -> np.ndarray:
        points = np.column_stack(self._projection(positions[:, 1].tolist(), positions[:, 0].tolist()))
        return np.nan_to_num(points, nan=1e9, posinf=1e9, neginf=-1e9)  # The antipode has no image.

    def discs(self, centres: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        inward = azimuths(centres, np.array([self.centre]))
        near, far = (self.project(travel(centres, inward + turn, radii)) for turn in (0, 180))
        return (near + far) / 2, np.where(radii > 0, np.hypot(*(far - near).T) / 2, 0.0)

    def positions(self, points: np.ndarray) -> np.ndarray:
        lon, lat = self._projection(points[:, 0].tolist(), points[:, 1].tolist(), inverse=True)
        return np.column_stack([lat, lon])

    def pulled_into_range(self, positions: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        outside = distances(centres, positions, geographic=True) > radii
        pulled = positions.copy()
        pulled[outside] = travel(centres[outside], azimuths(centres[outside], positions[outside]), radii[outside])
        return np.where(radii[:, None] > 0, pulled, centres)
