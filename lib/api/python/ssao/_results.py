"""What a render gives besides its pixels, and sets of views."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
from typing import Any, Callable, Iterator, Sequence, overload

import numpy as np
import numpy.typing as npt

from . import _native
from ._image import Image
from ._progress import reporting
from ._scene import Scene
from ._values import Progress


@dataclasses.dataclass(frozen=True, eq=False)
class Camera:
    """As in a transforms.json, in the scene's coordinates. `render(camera=...)` takes one.

    Attributes:
        intrinsics: 3x3, in pixels from the top left corner. If orthographic, fx and fy are pixels in one unit.
        camera_to_world: 4x4, in OpenGL's axes: it looks along -Z, with +Y up. This is `transform_matrix`.
        world_to_camera: 4x4, in OpenCV's axes: it looks along +Z, with +Y down.
        size: Width and height.
        normalized: Whether it comes from `normalize=True`, and so is in the coordinates of the model in a unit cube.
    """

    intrinsics: npt.NDArray[np.float64]
    camera_to_world: npt.NDArray[np.float64]
    world_to_camera: npt.NDArray[np.float64]
    size: tuple[int, int]
    orthographic: bool
    normalized: bool = False


class Images(dict[str, Image]):
    """The images of one picture, by the names of their passes.

    Attributes:
        camera: What they were seen by.
        details: The names of the ids under "objects" and "materials", and the "normalization", where those apply.
    """

    camera: Camera
    details: dict[str, Any]


def images_of(outcome: _native.Outcome) -> Images:
    images = Images(outcome.arrays)
    height, width = next(iter(images.values())).shape[:2]
    camera = outcome.report["camera"]

    def matrix(name: str, side: int) -> npt.NDArray[np.float64]:
        return np.reshape(camera[name], (side, side)).astype(np.float64)

    images.camera = Camera(matrix("intrinsics", 3), matrix("camera_to_world", 4), matrix("world_to_camera", 4),
                           (width, height), camera["orthographic"], "normalization" in outcome.report["details"])
    images.details = outcome.report["details"]
    return images


@dataclasses.dataclass(frozen=True, eq=False)
class View:
    """One of a set of views. `name` is the stem that `ssao-render views` gives its files."""

    name: str
    images: Images
    camera: Camera


class Views(Sequence[View]):
    """A set of views, each of which is rendered when it is asked for. It has a length, takes slices, and pickles.

    A loop over it has the next view under way while it works on one.
    """

    def __init__(self, scene: Scene, placed: list[tuple[str, list[str]]], progress: Progress | None) -> None:
        self._scene, self._placed, self._progress = scene, placed, progress
        self._rest: Iterator[View] | None = None

    def __len__(self) -> int:
        return len(self._placed)

    @overload
    def __getitem__(self, index: int) -> View: ...

    @overload
    def __getitem__(self, index: slice) -> Views: ...

    def __getitem__(self, index: int | slice) -> View | Views:
        if isinstance(index, slice):
            return Views(self._scene, self._placed[index], self._progress)
        with self._start(index) as job:
            return self._finish(index, job, None)

    def __iter__(self) -> Iterator[View]:
        # Two at a time fill the stretches in which one has work for a single core.
        running: collections.deque[tuple[contextlib.ExitStack, int]] = collections.deque()
        try:
            with reporting(self._progress) as report:
                for index in range(len(self)):
                    for later in range(index + len(running), min(index + 2, len(self))):
                        owner = contextlib.ExitStack()
                        running.append((owner, owner.enter_context(self._start(later))))
                    owner, job = running.popleft()
                    with owner:
                        view = self._finish(index, job, report)
                    yield view
        finally:
            for owner, _ in running:
                owner.close()

    def __next__(self) -> View:
        self._rest = self._rest or iter(self)
        return next(self._rest)

    def __reduce__(self) -> tuple[type[Views], tuple[Any, ...]]:
        return Views, (self._scene, self._placed, None)

    def _start(self, index: int) -> contextlib.AbstractContextManager[int]:
        return _native.started("render_view", self._scene._handle, _native.c_options(self._placed[index][1]))

    def _finish(self, index: int, job: int, report: Callable[[float], object] | None) -> View:
        def step(share: float) -> None:
            if report is not None:
                report((index + share) / len(self))

        images = images_of(_native.outcome_of(job, step, Image, self._scene._file))
        return View(self._placed[index][0], images, images.camera)
