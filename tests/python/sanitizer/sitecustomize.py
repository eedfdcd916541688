"""Tells LeakSanitizer about the scenes that are still in use when Python exits.

The package does not free those, since an exit handler or a daemon thread may yet use them. LeakSanitizer cannot see
that they have an owner, because a Python integer does not store an address as a pointer. A scene whose Python object
is gone is still reported as a leak.

Python imports this file when it starts, if its folder is on PYTHONPATH.
"""

import ctypes
import gc
import sys
import weakref


def ignore_living_scenes():
    if "ssao" not in sys.modules:
        return
    ignore = ctypes.CDLL(None)["__lsan_ignore_object"]
    for candidate in gc.get_objects():
        if issubclass(type(candidate), sys.modules["ssao"].Scene):
            ignore(ctypes.c_void_p(vars(candidate).get("_handle")))


# Unlike an atexit handler, this runs at the moment when Python stops calling the finalizers that free scenes.
weakref.finalize(sys, ignore_living_scenes)
