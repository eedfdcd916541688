"""Building blocks for generate.py. A shape is a pair: its points, and its faces as tuples of indices."""

import math


def add(a, b, scale=1):
    return tuple(p + q * scale for p, q in zip(a, b))


def cross(a, b):
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def unit(a):
    return tuple(p / math.hypot(*a) for p in a)


def ring(count, radius):
    return [(radius * math.cos(2 * math.pi * i / count), -radius * math.sin(2 * math.pi * i / count)) for i in range(count)]


def move(shape, offset):
    return [add(point, offset) for point in shape[0]], shape[1]


def turn(shape, degrees, axis=1):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    u, v = (axis + 1) % 3, (axis + 2) % 3

    def turned(point):
        result = list(point)
        result[u], result[v] = point[u] * cos - point[v] * sin, point[u] * sin + point[v] * cos
        return tuple(result)

    return [turned(point) for point in shape[0]], shape[1]


def skin(loops, closed=False):
    """Joins loops of equally many points with quads, and caps the two ends unless they meet."""
    count = len(loops[0])
    points = [point for loop in loops for point in loop]
    faces = []
    for i in range(len(loops) - (0 if closed else 1)):
        here, there = i * count, (i + 1) % len(loops) * count
        faces += [(here + j, here + (j + 1) % count, there + (j + 1) % count, there + j) for j in range(count)]
    if not closed:
        faces += [tuple(reversed(range(count))), tuple(range(len(points) - count, len(points)))]
    return points, faces


def lathe(profile, sides):
    """Turns (radius, height) pairs about the y axis."""
    return skin([[(x, y, z) for x, z in ring(sides, radius)] for radius, y in profile])


def sphere(centre, radius, sides):
    angles = [math.pi * i / (sides // 2) for i in range(sides // 2 + 1)]
    return move(lathe([(radius * math.sin(a), -radius * math.cos(a)) for a in angles], sides), centre)


def tube(path, radius, sides, closed=False):
    loops = []
    for i, point in enumerate(path):
        before = path[i - 1] if closed or i > 0 else point
        after = path[(i + 1) % len(path)] if closed or i + 1 < len(path) else point
        along = unit(add(after, before, -1))
        side = unit(cross((0, 1, 0) if closed else (0.6, 0.01, 0.8), along))
        up = cross(side, along)
        loops.append([add(add(point, side, x), up, z) for x, z in ring(sides, radius)])
    return skin(loops, closed)


def box(low, high, rounding=0):
    quarter = [math.pi / 2 * i / 3 for i in range(4)] if rounding else [0]
    (x0, y0, z0), (x1, y1, z1) = add(low, (1, 1, 1), rounding), add(high, (1, 1, 1), -rounding)

    def outline(y, radius):
        return [(x + radius * math.cos(a + k * math.pi / 2), y, z - radius * math.sin(a + k * math.pi / 2))
                for k, (x, z) in enumerate([(x1, z0), (x0, z0), (x0, z1), (x1, z1)]) for a in quarter]

    return skin([outline(y0 - rounding * math.cos(a), rounding * math.sin(a)) for a in quarter] +
                [outline(y1 + rounding * math.sin(a), rounding * math.cos(a)) for a in quarter])


def numbers(values):
    return " ".join(f"{round(value, 4) + 0.0:g}" for value in values)


def box_sheets(low, high):
    """Its six faces, each a sheet: rows of points that run left to right and bottom to top, seen from outside."""
    points, faces = box(low, high)
    return [[[points[a], points[b]], [points[d], points[c]]] for a, b, c, d in faces]


def sphere_sheet(centre, radius, sides):
    angles = [math.pi * i / (sides // 2) for i in range(sides // 2 + 1)]
    loops = [[add(centre, (x, -radius * math.cos(a), z)) for x, z in ring(sides, radius * math.sin(a))] for a in angles]
    return [loop + loop[:1] for loop in loops]


def pack(sizes, gap):
    """The corner of each rectangle on shelves in the smallest square found, and that square's side."""
    side = max(width for width, _ in sizes) + 2 * gap
    while True:
        corners, x, y, shelf = {}, gap, gap, 0
        for i in sorted(range(len(sizes)), key=lambda i: -round(sizes[i][1], 4)):
            if x + sizes[i][0] + gap > side:
                x, y, shelf = gap, y + shelf + gap, 0
            corners[i] = (x, y)
            x, shelf = x + sizes[i][0] + gap, max(shelf, sizes[i][1])
        if y + shelf + gap <= side:
            return corners, side
        side *= 1.01


class Scene:
    """OBJ text. It has no normals: the loader's crease angle finds the right ones."""

    def __init__(self, library=None):
        self.lines = ["# Made by generate.py."] + ([f"mtllib {library}"] if library else [])
        self.count = 0
        self.material = None

    def use(self, material):
        if material != self.material:
            self.lines.append(f"usemtl {material}")
            self.material = material

    def add(self, material, *shapes, colour=None):
        self.use(material)
        for points, faces in shapes:
            spelled = [numbers(point + (colour(*point) if colour else ())) for point in points]
            index = {text: self.count + i + 1 for i, text in enumerate(dict.fromkeys(spelled))}
            self.lines += [f"v {text}" for text in index]
            self.count += len(index)
            for face in faces:
                corners = dict.fromkeys(index[spelled[i]] for i in face)  # At a pole, corners fall together.
                if len(corners) >= 3:
                    self.lines.append("f " + " ".join(map(str, corners)))

    def add_card(self, material, corners):
        """A quad that its texture covers once."""
        self.use(material)
        self.lines += [f"v {numbers(corner)}" for corner in corners] + ["vt 0 0", "vt 1 0", "vt 1 1", "vt 0 1"]
        self.lines.append("f -4/-4 -3/-3 -2/-2 -1/-1")
        self.count += 4

    def add_unwrapped(self, sheets):
        """Each sheet is an island of one UV atlas."""
        def length(line):
            return sum(map(math.dist, line, line[1:]))

        sizes = [(max(map(length, rows)), max(map(length, zip(*rows)))) for rows in sheets]
        corners, side = pack(sizes, 0.08)
        for i, rows in enumerate(sheets):
            across, count = len(rows[0]), len(rows) * len(rows[0])
            for y, row in enumerate(rows):
                for x, point in enumerate(row):
                    uv = (corners[i][0] + sizes[i][0] * x / (across - 1), corners[i][1] + sizes[i][1] * y / (len(rows) - 1))
                    self.lines += [f"v {numbers(point)}", f"vt {numbers(value / side for value in uv)}"]
            for first in (index - count for index in range(count - across) if (index + 1) % across):
                self.lines.append("f " + " ".join(f"{k}/{k}" for k in (first, first + 1, first + across + 1, first + across)))
            self.count += count

    def text(self):
        return "\n".join(self.lines) + "\n"
