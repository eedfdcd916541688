"""The results of rendering: cameras, dicts of passes, and sequences of views."""

from __future__ import annotations

import collections
import dataclasses
from typing import Any, Callable, Iterator, Sequence, overload

import numpy as np
import numpy.typing as npt

from . import _native
from ._image import Image
from ._notebook import to_html
from ._progress import reporting
from ._scene import Scene
from ._values import Progress, from_stored, to_stored


@dataclasses.dataclass(frozen=True, eq=False)
class Camera:
    """The camera of a picture, in the scene's coordinates and with the conventions of a transforms.json.

    Pass it to `render(camera=...)` to render from the same viewpoint again.

    Attributes:
        intrinsics: The 3x3 matrix K, in pixels from the top left corner. For an orthographic camera, fx and fy are the
            number of pixels per scene unit.
        camera_to_world: A 4x4 matrix in OpenGL's axes: the camera looks along -Z, with +Y up. A transforms.json calls
            it `transform_matrix`.
        world_to_camera: A 4x4 matrix in OpenCV's axes: the camera looks along +Z, with +Y down.
        size: The width and the height of the picture, in pixels.
        orthographic: Whether the projection is orthographic.
        normalized: Whether the camera comes from a call with `normalize=True`. Its coordinates are then those of the
            model scaled into a unit cube.
    """

    intrinsics: npt.NDArray[np.float64]
    camera_to_world: npt.NDArray[np.float64]
    world_to_camera: npt.NDArray[np.float64]
    size: tuple[int, int]
    orthographic: bool
    normalized: bool = False


class Images(dict[str, Image]):
    """A dict from the name of each pass to its image.

    Attributes:
        camera: The camera that the images were rendered with.
        details: With an id pass, "objects" or "materials" has the names of the ids. With `normalize=True`,
            "normalization" has the scale and the offset.
    """

    camera: Camera
    details: dict[str, Any]

    def _repr_html_(self) -> str:
        """Lets a notebook show the images."""
        return to_html(self.items())


def images_of(outcome: _native.Outcome) -> Images:
    images = Images(outcome.arrays)
    height, width = next(iter(images.values())).shape[:2]
    camera = outcome.report["camera"]

    def matrix(name: str, side: int) -> npt.NDArray[np.float64]:
        return np.array(camera[name], np.float64).reshape(side, side)

    images.camera = Camera(matrix("intrinsics", 3), matrix("camera_to_world", 4), matrix("world_to_camera", 4),
                           (width, height), camera["orthographic"], "normalization" in outcome.report["details"])
    images.details = outcome.report["details"]
    return images


@dataclasses.dataclass(frozen=True, eq=False)
class View:
    """One view of a model. `name` is the file name, without the extension, that `ssao-render views` would give it."""

    name: str
    images: Images
    camera: Camera

    def _repr_html_(self) -> str:
        """Lets a notebook show the images."""
        return to_html((f"{self.name}: {name}", image) for name, image in self.images.items())


class Views(Sequence[View]):
    """A sequence of views, each of which is rendered when you ask for it. It can be indexed, sliced and pickled.

    In a loop, the next view is rendered in the background while your code works on the current one.
    """

    _SHOWN = 4  # The number of views that a notebook renders and shows.

    def __init__(self, scene: Scene, placed: list[tuple[str, list[str]]], progress: Progress | None,
                 images: Sequence[Any] = ()) -> None:
        """`placed` has the name and the options of each view, and `images` the held images that those name."""
        self._scene, self._placed, self._progress, self._images = scene, placed, progress, from_stored(images)
        self._rest: Iterator[View] | None = None

    def __len__(self) -> int:
        return len(self._placed)

    @overload
    def __getitem__(self, index: int) -> View: ...

    @overload
    def __getitem__(self, index: slice) -> Views: ...

    def __getitem__(self, index: int | slice) -> View | Views:
        if isinstance(index, slice):
            return Views(self._scene, self._placed[index], self._progress, self._images)
        with self._start(index) as job:
            return self._finish(index, job, None)

    def __iter__(self) -> Iterator[View]:
        # Render two views at a time, so that one can use the idle cores while the other is in a serial stage.
        running: collections.deque[_native.Job] = collections.deque()
        try:
            with reporting(self._progress) as report:
                for index in range(len(self)):
                    for later in range(index + len(running), min(index + 2, len(self))):
                        running.append(self._start(later))
                    with running.popleft() as job:
                        view = self._finish(index, job, report)
                    yield view
        finally:
            for job in running:
                job.close()

    def __next__(self) -> View:
        self._rest = self._rest or iter(self)
        return next(self._rest)

    def __reduce__(self) -> tuple[type[Views], tuple[Any, ...]]:
        return Views, (self._scene, self._placed, None, to_stored(self._images))

    def _repr_html_(self) -> str:
        """Lets a notebook show the first pass of the first few views."""
        shown = [self[index] for index in range(min(len(self), self._SHOWN))]
        pictures = to_html((view.name, next(iter(view.images.values()))) for view in shown)
        return f"{pictures}<p>{len(shown)} of {len(self)} views</p>"

    def _start(self, index: int) -> _native.Job:
        return _native.Job("render_view", self._scene._handle, _native.c_options(self._placed[index][1]))

    def _finish(self, index: int, job: _native.Job, report: Callable[[float], object] | None) -> View:
        def step(fraction: float) -> None:
            if report is not None:
                report((index + fraction) / len(self))

        images = images_of(job.outcome(step, Image, self._scene._file))
        return View(self._placed[index][0], images, images.camera)
