"""Measures a UV layout. Both arrays are triangles x 3 corners x components."""

import numpy as np


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def areas(points):
    return np.linalg.norm(np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]), axis=1) / 2


def signed_areas(uv):
    return cross(uv[:, 1] - uv[:, 0], uv[:, 2] - uv[:, 0]) / 2


def vertex_numbers(points, uv):
    corners = np.concatenate([points, uv], 2).reshape(-1, 5) + 0.0
    return np.unique(corners, axis=0, return_inverse=True)[1].reshape(-1, 3)


def charts(points, uv):
    """A label for each triangle, the same for those that corners with one place and one UV join."""
    vertices = vertex_numbers(points, uv)
    labels = np.arange(vertices.max() + 1)
    while True:
        least = labels[vertices].min(1)
        if (labels[vertices].max(1) == least).all():
            return least
        np.minimum.at(labels, labels[vertices], least[:, None])
        labels = labels[labels[labels]]


def stretch(points, uv):
    """L2 of Sander et al., "Texture Mapping Progressive Meshes" (2001), over the whole layout."""
    flat, area = np.abs(signed_areas(uv)), areas(points)
    edges = np.roll(uv, 1, 1) - np.roll(uv, -1, 1)
    mapped = flat > 0
    slopes = np.einsum("tcx,tcu->txu", points, edges)[mapped] / (2 * flat[mapped, None, None])
    return np.sqrt(((slopes ** 2).sum((1, 2)) / 2 * area[mapped]).sum() * flat.sum()) / area.sum()


def near_pairs(shapes, reach):
    """The pairs of indices whose boxes come within `reach` of each other."""
    low, high = shapes.min(1), shapes.max(1) + reach
    order = np.argsort(low[:, 0])
    counts = np.searchsorted(low[order, 0], high[order, 0]) - np.arange(len(order)) - 1
    counts = np.maximum(counts, 0)
    first = np.repeat(np.arange(len(order)), counts)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    first, second = order[first], order[second]
    close = (low[first, 1] < high[second, 1]) & (low[second, 1] < high[first, 1])
    return first[close], second[close]


def faults(points, uv, size, padding):
    """What keeps it from holding a bake, in words."""
    points, texels = points.astype(float), uv.astype(float) * size
    flat, area = signed_areas(texels), areas(points)
    found = ["outside"] * (not ((uv >= 0) & (uv <= 1)).all()) + ["flipped"] * bool((flat < 0).any())
    found += ["unmapped"] * bool(area[flat == 0].sum() > 1e-4 * area.sum())
    points, texels = points[flat > 0], texels[flat > 0]
    labels = charts(points, texels)
    first, second = near_pairs(texels, 2 * padding)
    gaps, apart = [], False
    for own, other in ((texels[first], texels[second]), (texels[second], texels[first])):
        edges = (np.roll(own, -1, 1) - own)[:, :, None]
        offsets = other[:, None] - own[:, :, None]
        lengths = np.linalg.norm(edges, axis=3)
        apart = apart | (cross(edges, offsets) < 1e-3 * lengths).all(2).any(1)
        shares = np.clip((edges * offsets).sum(3) / lengths ** 2, 0, 1)
        gaps.append(np.linalg.norm(offsets - edges * shares[..., None], axis=3).min((1, 2)))
    found += ["overlap"] * (not np.all(apart))
    return found + ["gap"] * bool((np.minimum(*gaps)[labels[first] != labels[second]] < 2 * padding).any())
