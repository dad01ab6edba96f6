"""Random start positions that keep clear of walls and of each other."""

import math
from collections.abc import Callable

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array, expand_ranges
from cosim.building.shapes import edges_of, polygons_in
from cosim.compiled import compiled

Filter = Callable[[Array], Array]
_TRIES_PER_PERSON = 300
_CHECKED_AT_ONCE = 50_000
_ODD_GRID = 4.3719e-4  # m; round coordinates do not fall halfway between two of its points


def scatter(
    space: Geometry,
    landmark: Array,
    radii: Array,
    taken: Array,
    allowed: Filter,
    stream: np.random.Generator,
) -> Array:
    """Centres in `space` for as many of the bodies as fit, as rows of x, y and radius.

    `taken` holds the bodies that are already there, in the same form. Centres are drawn in a frame
    that faces `landmark`, so a plan that is turned or shifted gets the same people.
    """
    if space.is_empty or not len(radii):
        return np.empty((0, 3))
    sample = sampler(space, landmark, stream)
    bodies, tries, batch = taken, 0, 4 * len(radii) + 200
    # Random placing jams when bodies cover about 55% of the floor.
    hopeless = math.pi * float(radii @ radii) > 0.6 * (space.area + space.length * radii.max())
    while len(bodies) - len(taken) < len(radii):
        if hopeless or tries > _TRIES_PER_PERSON * len(radii) + 5000:
            return _packed(space, radii, taken, allowed, stream, bodies[len(taken) :])
        # In parts, since checking the points costs most, and the first few may be enough.
        for part in np.diff([*range(0, batch, max(_CHECKED_AT_ONCE, len(radii) // 2)), batch]):
            if (placed := len(bodies) - len(taken)) < len(radii):
                points = sample(part)
                bodies = fit(bodies, points[allowed(points)], radii[placed:])
        tries, batch = tries + batch, min(2 * batch, 2_000_000)
    return bodies[len(taken) :]


def sampler(
    space: Geometry, landmark: Array, stream: np.random.Generator
) -> Callable[[int], Array]:
    """A function that draws a number of points, evenly over the space."""
    corners, areas = _triangles(space, landmark)

    def sample(count: int) -> Array:
        which, u, v = stream.random((count, 3)).T
        a, b, c = corners[np.searchsorted(areas, which * areas[-1])].transpose(1, 0, 2)
        u, v = np.where(u + v > 1, 1 - u, u)[:, None], np.where(u + v > 1, 1 - v, v)[:, None]
        return np.asarray(a + u * (b - a) + v * (c - a))

    return sample


def _triangles(space: Geometry, landmark: Array) -> tuple[Array, Array]:
    """The corners of triangles that fill the space, and the running total of their areas."""
    origin = np.array(space.centroid.coords[0])
    angle = math.atan2(*(landmark - origin)[::-1])
    frame = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    facing = shapely.transform(space, lambda xy: (xy - origin) @ frame.T)
    plain = shapely.normalize(shapely.set_precision(facing.simplify(1e-4), _ODD_GRID))
    triangles = shapely.get_parts(
        shapely.constrained_delaunay_triangles(polygons_in(plain) or [facing])
    )
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    return corners @ frame + origin, np.cumsum(shapely.area(triangles))


def _packed(
    space: Geometry,
    radii: Array,
    taken: Array,
    allowed: Filter,
    stream: np.random.Generator,
    best: Array,
) -> Array:
    """Random sites of the widest hexagonal lattice that holds everyone."""
    edges = edges_of(space)
    start, end = edges[np.hypot(*(edges[:, 1] - edges[:, 0]).T).argmax()]
    along = (end - start) / np.hypot(*(end - start))
    frame = np.array([along, [-along[1], along[0]]])
    tightest = 2 * radii.max() + 1e-4
    widest = max(math.sqrt(space.area / len(radii) / 0.866), tightest)
    for spacing in np.unique(np.geomspace(widest * 1.1, tightest, 8))[::-1]:
        sites = np.vstack([_lattice(part, frame, spacing) for part in polygons_in(space)])
        sites = stream.permutation(sites[allowed(sites)])
        bodies = fit(taken, sites, radii)[len(taken) :]
        best = max(best, bodies, key=len)
        if len(best) == len(radii):
            break
    return best


def _lattice(polygon: Geometry, frame: Array, spacing: float) -> Array:
    turned = shapely.transform(polygon, lambda xy: xy @ frame.T)
    x0, y0, x1, y1 = np.array(turned.bounds) + 1e-6
    heights = np.arange(y0, y1, spacing * math.sqrt(0.75))
    rows = shapely.linestrings([[(x0 - 1, y), (x1 + 1, y)] for y in heights])
    chords, row = shapely.get_parts(shapely.intersection(rows, turned), return_index=True)
    chords, row = chords[shapely.length(chords) > 0], row[shapely.length(chords) > 0]
    bounds = (shapely.bounds(chords)[:, [0, 2]] - x0) / spacing - (row % 2 / 2)[:, None]
    chord, column = expand_ranges(*np.ceil(bounds).astype(np.int64).T)
    x = x0 + (column + row[chord] % 2 / 2) * spacing
    return np.asarray(np.column_stack([x, heights[row[chord]]]) @ frame)


def fit(bodies: Array, candidates: Array, radii: Array) -> Array:
    """The bodies, and those of the radii that fit at the candidates, tried in order."""
    grown = np.vstack([bodies, np.empty((len(radii), 3))])
    grown[len(bodies) :, 2] = radii
    buckets = 1 << (2 * len(grown)).bit_length()
    heads, chain = np.full(buckets, -1, np.int32), np.empty(len(grown), np.int32)
    side = 2 * grown[:, 2].max()
    return grown[
        : _accept(grown, len(bodies), np.ascontiguousarray(candidates), side, heads, chain)
    ]


@compiled
def _accept(
    bodies: Array, count: int, candidates: Array, side: float, heads: Array, chain: Array
) -> int:
    """Place bodies from `count` on. Those placed are kept in a hash table of square cells."""
    mask, listed = len(heads) - 1, 0
    for candidate in range(len(candidates)):
        if count == len(bodies):
            break
        while listed < count:
            bucket = (int(bodies[listed, 0] / side) + 92821 * int(bodies[listed, 1] / side)) & mask
            chain[listed], heads[bucket] = heads[bucket], listed
            listed += 1
        x, y, free = candidates[candidate, 0], candidates[candidate, 1], True
        for cell in range(9):
            other = heads[
                (int(x / side) + cell % 3 - 1 + 92821 * (int(y / side) + cell // 3 - 1)) & mask
            ]
            while free and other >= 0:
                least = bodies[count, 2] + bodies[other, 2]
                free = (bodies[other, 0] - x) ** 2 + (bodies[other, 1] - y) ** 2 >= least * least
                other = chain[other]
        if free:
            bodies[count, 0], bodies[count, 1] = x, y
            count += 1
    return count
