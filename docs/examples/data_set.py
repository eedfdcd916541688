"""Renders views of many models on a dask cluster, into one .npz file for each.

    python data_set.py models/*.glb --output data                              # On this machine.
    python data_set.py models/*.glb --output data --scheduler tcp://head:8786  # On a cluster.

Scenes travel to the workers and arrays come back, so they need no shared disk.
"""

from __future__ import annotations

import argparse
import itertools
import pathlib
import sys
from typing import Any

import numpy as np
from distributed import Client, as_completed

import ssao


def render_views(scene: ssao.Scene, count: int, size: int) -> dict[str, Any]:
    # The cluster runs one task on each core already.
    views = list(ssao.views(scene, count=count, layout="sphere", size=size, passes=["lit", "depth", "mask"], threads=1))
    arrays = {name: np.stack([view.images[name] for view in views]) for name in views[0].images}
    for name in ("intrinsics", "world_to_camera"):
        arrays[name] = np.stack([getattr(view.camera, name) for view in views])
    return arrays


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", type=pathlib.Path)
    parser.add_argument("--output", type=pathlib.Path, required=True)
    parser.add_argument("--scheduler", help="the address of a cluster; without it, one is started here")
    parser.add_argument("--count", type=int, default=24)
    parser.add_argument("--size", type=int, default=256)
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    local = {} if arguments.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    waiting = iter(enumerate(arguments.models))
    failures = 0

    with Client(arguments.scheduler, **local) as client:  # type: ignore[no-untyped-call]
        # Twice as many as run at once, so that memory stays flat however many models there are.
        while batch := list(itertools.islice(waiting, 2 * max(1, sum(client.nthreads().values())))):
            outputs = {}
            for index, model in batch:
                try:
                    task = client.submit(render_views, ssao.load(model), arguments.count, arguments.size, pure=False)
                    outputs[task] = arguments.output / f"{index:06}-{model.stem}.npz"
                except ssao.FileError as error:
                    print(error, file=sys.stderr)
                    failures += 1
            for task in as_completed(outputs):  # type: ignore[no-untyped-call]
                np.savez_compressed(outputs[task], **task.result())
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
