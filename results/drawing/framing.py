"""Where to stand, and where to cut, so that a chosen node can be seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from geometry.mesh import FACET_QUARTERS, Bools, Floats, Ints
from results.drawing.body import Body, Cut
from results.drawing.facets import unit

_SLENDER, _FLAT = 2.5, 0.25
# A surface seen at a flatter angle than this cosine shows nothing.
_GRAZING = 0.15


@dataclass(frozen=True, eq=False)
class View:
    """A parallel view. `towards` points from the part to the eye."""

    towards: Floats
    up: Floats
    cut: Cut | None = None

    @property
    def axes(self) -> Floats:
        """Rows: right and up on the screen, and towards the eye."""
        return _screen_axes(self.towards, self.up)


def _screen_axes(towards: Floats, up: Floats) -> Floats:
    right = unit(np.cross(up, towards))
    return np.array([right, np.cross(towards, right), towards])


def corner_views(body: Body) -> list[View]:
    """Eight oblique views, the most natural first. A slender part lies across the picture."""
    size = body.high - body.low
    thin, middle, long = np.argsort(size, kind="stable")
    slender, flat = size[long] > _SLENDER * size[middle], size[thin] < _FLAT * size[middle]
    up = 1 if slender and long == 2 else 2
    across = long if slender else 1 if thin == 0 and flat else 0
    depth = 3 - up - across
    weights = np.empty(3)
    weights[[across, depth, up]] = 0.35 if slender else 0.5, 0.75, 0.9 if flat and thin == up else 0.45
    # From this side, the axis that runs across the picture points to the right.
    front = np.cross(np.eye(3)[across], np.eye(3)[up])[depth]
    views = []
    for above, behind, left in product((1, -1), repeat=3):
        signs = np.empty(3)
        signs[[up, depth, across]] = above, behind * front, left
        views.append(View(unit(weights * signs), np.eye(3)[up]))
    return views


def _obstacles(body: Body, nodes: Ints, towards: Floats) -> list[Floats]:
    """For each node, the points (k, 3) at which a ray from it towards the eye meets the skin."""
    screen = (body.points - body.centre) @ _screen_axes(towards, np.eye(3)[np.abs(towards).argmin()]).T
    x, y = (screen[:, axis].take(body.facets.T) for axis in range(2))
    left, right, low, high = x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)
    found = []
    for node in nodes:
        across, up, _ = screen[node]
        near = body.facets[(left <= across) & (across <= right) & (low <= up) & (up <= high)]
        corners = screen[near[:, FACET_QUARTERS].reshape(-1, 3)] - screen[node]
        a, b = np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)
        areas = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
        within = ((areas >= 0).all(axis=1) | (areas <= 0).all(axis=1)) & (areas.sum(axis=1) != 0)
        depths = (areas * corners[..., 2])[within].sum(axis=1) / areas[within].sum(axis=1)
        # A node's own facets lie at depth zero.
        found.append(body.points[node] + depths[depths > 1e-4 * body.extent, None] * towards)
    return found


def _seen(body: Body, nodes: Ints, view: View, obstacles: list[Floats]) -> Bools:
    facing = body.normals[nodes] @ view.towards > _GRAZING
    if view.cut is None:
        return np.asarray(facing & [len(points) == 0 for points in obstacles])
    height = view.cut.height(body.points[nodes]) / body.extent
    clear = np.array([np.all(view.cut.height(points) > 0) for points in obstacles])
    return np.asarray((np.abs(height) < 1e-4) | (facing & clear & (height < 0)))


def visible(body: Body, node: int, view: View) -> bool:
    nodes = np.array([node])
    return bool(_seen(body, nodes, view, _obstacles(body, nodes, view.towards))[0])


def view_of(body: Body, node: int, values: Floats, also: int | None = None) -> View:
    """The view that shows a node, and most of the skin where `values` (nodes,) is about as high.

    If it can, it shows the node `also` too. The part is cut only if no view of the whole shows the node.
    """
    hot = body.nodes[np.abs(values[body.nodes] - values[node]) <= 0.1 * abs(values[node])]
    nodes = np.r_[node, node if also is None else also, np.random.default_rng(0).permutation(hot)[:24]]
    views = corner_views(body)
    obstacles = [_obstacles(body, nodes, view.towards) for view in views]
    normal = body.normals[node]

    def best(cuts: list[Cut] | list[None]) -> tuple[View, Bools]:
        options = []
        for (rank, cut), (i, view) in product(enumerate(cuts), enumerate(views)):
            if cut is None or cut.normal @ view.towards > 0:
                candidate = replace(view, cut=cut)
                seen = _seen(body, nodes, candidate, obstacles[i])
                # Other things being equal: from above, squarely on the cut, and an earlier cut.
                taste = 0.3 * view.towards @ view.up - 0.01 * i - 0.01 * rank
                if cut:
                    # Keeping half the part counts for more than all else but the node itself.
                    taste += 0.6 * cut.normal @ view.towards + 8 * min(_kept(body, cut), 0.5)
                options.append(
                    (
                        10 * seen[0] + 0.5 * seen[1] + seen.mean() + 0.3 * normal @ view.towards + taste,
                        candidate,
                        seen,
                    )
                )
        return max(options, key=lambda option: option[0])[1:]

    view, seen = best([None])
    if seen[0]:
        return view
    opposite = _obstacles(body, nodes[:1], normal)[0] if normal.any() else np.empty((0, 3))
    origins = [body.centre]
    if len(opposite):
        # Halfway to the opposite wall of a bore is its axis.
        origins.append((body.points[node] + opposite[(opposite @ normal).argmin()]) / 2)
    options = [
        best([Cut(origin, sign * axis) for origin in through for axis in np.eye(3) for sign in (-1, 1)])
        for through in (origins, [body.points[node]])
    ]
    # A cut through the middle or a bore's axis is the natural one, unless it loses much more of the part.
    showing = [cut_view for cut_view, cut_seen in options if cut_seen[0]]
    return next((v for v in showing if v.cut and _kept(body, v.cut) > 0.45), showing[-1] if showing else view)


def view_of_shell(shell: Body, peak: int, nodes: Ints) -> View:
    """For a face that is drawn alone: the view that shows its peak, and these nodes most squarely."""
    nodes = np.r_[peak, np.random.default_rng(0).permutation(nodes)[:40]]

    def merit(view: View) -> float:
        clear = np.array([len(points) == 0 for points in _obstacles(shell, nodes, view.towards)])
        facing = shell.normals[nodes] @ view.towards
        shown = clear * abs(facing)
        # Other things being equal: from outside its body, and from above.
        return float(0.3 * shown[0] + shown.mean() + 0.1 * facing.mean() + 0.02 * view.towards @ view.up)

    best = max(corner_views(shell), key=merit)
    # A flat face is better seen from nearer its normal. The normals round a bore cancel.
    squarer = replace(best, towards=unit(best.towards + shell.normals[shell.nodes].mean(axis=0)))
    return max(best, squarer, key=merit)


def _kept(body: Body, cut: Cut) -> float:
    """The share of the part's length, square to a cut along an axis, that the cut leaves."""
    heights = cut.height(np.array([body.low, body.high]))
    return float(-heights.min() / np.ptp(heights))


def view_of_groups(body: Body, groups: Sequence[Ints], usual: View) -> View:
    """The view that shows something of the most groups of nodes, and the usual one if that does as well.

    The usual cut stays only if it lays more of them open.
    """
    whole = replace(usual, cut=None)
    if not groups:
        return whole
    samples = [np.random.default_rng(0).permutation(group)[:6] for group in groups]
    nodes, starts = np.concatenate(samples), np.cumsum([0, *map(len, samples[:-1])])

    def seen(view: View) -> Bools:
        return _seen(body, nodes, view, _obstacles(body, nodes, view.towards))

    def shown(view: View) -> int:
        return int(np.logical_or.reduceat(seen(view), starts).sum())

    first = usual if usual.cut and seen(usual).sum() > seen(whole).sum() else whole
    return first if shown(first) == len(groups) else max([first, *corner_views(body)], key=shown)


def view_of_motion(body: Body, motion: Floats, peak: int, usual: View) -> View:
    """A view of the whole, across `motion` (nodes, 3) rather than along it, and of its peak if possible."""
    moments = motion.T @ motion
    views = [replace(usual, cut=None), *corner_views(body)]
    across = [np.trace(moments) - view.towards @ moments @ view.towards for view in views]
    good = [view for view, share in zip(views, across, strict=True) if share >= 0.6 * max(across)] or views
    return next((view for view in good if visible(body, peak, view)), good[0])
