"""Threads, forks, signals and exits."""

import concurrent.futures
import os

import numpy as np
import pytest

import ssao
from conftest import python

# Would take hours.
ENDLESS = "size=4000, supersample=1, method='rays', samples=65536, radius='100%'"


def test_threads_share_scenes():
    scenes = [ssao.load(f"scenes/{name}.obj") for name in ("knot", "room", "yard")]
    jobs = [(scenes[i % 3], dict(size=32, azimuth=i * 20, **extra)) for i in range(8)
            for extra in ({}, {"preset": "studio"}, {"device": "auto"}, {"method": "rays", "threads": 1})]
    wanted = [ssao.render(scene, **settings) for scene, settings in jobs]
    with concurrent.futures.ThreadPoolExecutor(12) as pool:
        got = pool.map(lambda job: ssao.render(job[0], **job[1]), jobs)
        assert all(map(np.array_equal, got, wanted))


def test_progress_rises_to_one_and_may_stop_the_call(capsys):
    scene = ssao.load("scenes/yard.obj")
    for call in (lambda progress: ssao.render(scene, method="rays", size=400, progress=progress),
                 lambda progress: ssao.bake(scene, size=256, progress=progress),
                 lambda progress: list(ssao.views(scene, count=3, size=16, progress=progress))):
        shares = []
        call(shares.append)
        assert shares == sorted(shares) and shares[0] >= 0 and shares[-1] == 1
        with pytest.raises(ZeroDivisionError):
            call(lambda share: 1 / 0)
        call(True)
        assert capsys.readouterr().err.endswith("#] 100%\n")


def test_other_threads_run_during_a_call():
    # The other thread ends the call by a signal, since the next report of progress may be an hour away.
    python(f"""
        import signal, sys, threading, ssao
        signal.signal(signal.SIGUSR1, lambda *_: sys.exit(0))
        started = threading.Event()

        def end_the_call():
            started.wait()
            signal.raise_signal(signal.SIGUSR1)

        threading.Thread(target=end_the_call).start()
        ssao.render("scenes/room.obj", {ENDLESS}, progress=lambda share: started.set())
        sys.exit(1)
    """)


@pytest.mark.parametrize("call", [f"ssao.render(scene, {ENDLESS})", "ssao.bake(scene, size=4096, samples=65536)"])
def test_ctrl_c_ends_the_work_and_leaves_the_scene_usable(call):
    python(f"""
        import os, signal, threading, ssao
        signal.signal(signal.SIGINT, signal.default_int_handler)
        scene = ssao.load("scenes/yard.obj")
        before = ssao.render(scene, size=32, method="rays")
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            if os.fork() == 0:  # This waits for the work, so it would hang if that went on.
                os._exit(0)
        assert (ssao.render(scene, size=32, method="rays") == before).all()
    """)


def test_a_fork_after_rendering():
    python("""
        import multiprocessing, os, threading, warnings, numpy as np, ssao
        scene = ssao.load("scenes/room.obj")

        def picture(device):
            with warnings.catch_warnings(record=True) as caught:
                image = ssao.render(scene, size=96, method="rays", samples=4, device=device)
            return image, [str(one.message) for one in caught], len(os.listdir("/proc/self/task"))

        wanted = picture("cpu")[0]
        picture("auto")
        done = threading.Event()
        busy = threading.Thread(target=lambda: [picture("cpu") for _ in iter(done.is_set, True)])
        busy.start()
        for _ in range(5):
            with multiprocessing.get_context("fork").Pool(2) as pool:
                results = pool.map(picture, ["cpu", "cpu", "auto"])
            assert all(np.array_equal(image, wanted) for image, _, _ in results)
            assert "forked" in results[2][1][0]
            assert results[0][2] > 1 or len(os.sched_getaffinity(0)) == 1, "the child has no worker threads"
        done.set()
        busy.join()
        assert np.array_equal(picture("cpu")[0], wanted)
    """)


def test_an_exit_during_a_call_is_quiet():
    result = python(f"""
        import threading, ssao
        ssao.render("scenes/knot.obj", size=8, device="auto")
        started = threading.Event()
        work = lambda: ssao.render("scenes/room.obj", {ENDLESS}, progress=lambda share: started.set())
        threading.Thread(target=work, daemon=True).start()
        started.wait()
    """)
    assert result.stdout + result.stderr == ""


def test_the_hosts_signals_and_context_are_left_alone():
    python("""
        import ctypes, numpy
        def signals():
            return [line for line in open("/proc/thread-self/status") if line[:6] in ("SigBlk", "SigIgn", "SigCgt")]
        egl = ctypes.CDLL("libEGL.so.1")
        for function in (egl.eglGetPlatformDisplay, egl.eglCreateContext, egl.eglGetCurrentContext):
            function.restype = ctypes.c_void_p
        display = ctypes.c_void_p(egl.eglGetPlatformDisplay(0x31DD, None, None))  # Mesa's surfaceless platform.
        assert egl.eglInitialize(display, None, None) and egl.eglBindAPI(0x30A2)
        context = egl.eglCreateContext(display, None, None, None)
        assert egl.eglMakeCurrent(display, None, None, ctypes.c_void_p(context))
        before = signals()
        import ssao
        for device in ("cpu", "auto"):
            ssao.render("scenes/knot.obj", size=8, method="rays", device=device)
        assert signals() == before and egl.eglGetCurrentContext() == context
    """)


def test_the_default_device_loads_no_opengl():
    python("""
        import ssao
        ssao.render("scenes/knot.obj", size=8, preset="studio")
        assert "libEGL" not in open("/proc/self/maps").read()
    """)
    result = python("import ssao; ssao.render('scenes/knot.obj', size=8, device='auto')",
                    env={**os.environ, "__EGL_VENDOR_LIBRARY_FILENAMES": "/none"})
    assert "ModelWarning: using device cpu" in result.stderr


def test_memory_stays_flat():
    python("""
        import ssao
        def resident_after(calls):
            for i in range(calls):
                ssao.render(scene if i % 8 else "scenes/yard.obj", size=64, method="rays", samples=1, azimuth=i)
            return int(open("/proc/self/statm").read().split()[1]) * 4096
        scene = ssao.load("scenes/knot.obj")
        first = resident_after(200)
        assert resident_after(800) < first + 8e6
    """)


@pytest.mark.parametrize("start", [
    """
    with contextlib.suppress(ssao.DeviceError):
        ssao.render(scene, size=8, device="voodoo")
    """,
    """
    egl = ctypes.CDLL("libEGL.so.1")
    egl.eglGetPlatformDisplay.restype = ctypes.c_void_p
    surfaceless, opengl = 0x31DD, 0x30A2
    display = ctypes.c_void_p(egl.eglGetPlatformDisplay(surfaceless, None, None))
    assert egl.eglInitialize(display, None, None) and egl.eglBindAPI(opengl)
    assert egl.eglCreateContext(display, None, None, None)
    """], ids=["a device was tried in vain", "another package has a context"])
def test_a_forked_child_avoids_a_driver_that_anything_has_started(start):
    python("""
    import contextlib, ctypes, os, signal, warnings, ssao
    scene = ssao.load("scenes/knot.obj")
    """ + start + """
    if (child := os.fork()) == 0:
        signal.alarm(120)
        with warnings.catch_warnings(record=True) as caught:
            ssao.render(scene, size=64, device="auto")
        os._exit(0 if "forked" in str(caught[0].message) else 1)
    assert os.waitpid(child, 0)[1] == 0
    """)


def test_exit_after_the_system_has_refused_threads():
    python("""
        import os, resource, signal, ssao
        if os.geteuid() == 0:
            os.setuid(54322)  # The limit does not hold for root.
        resource.setrlimit(resource.RLIMIT_NPROC, (len(os.listdir("/proc/self/task")) + 1,) * 2)
        signal.alarm(120)
        try:
            ssao.render(ssao.Scene([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]), size=256)
        except ssao.DeviceError as error:
            assert "thread" in str(error)
    """)


def test_the_workers_of_a_pool_need_no_files_and_make_none(folder):
    (folder / "temporary").mkdir()
    python("""
        import multiprocessing, os, pickle, shutil, tempfile, ssao
        pickled = pickle.dumps(ssao.load("scenes/materials.obj"))
        shutil.rmtree("scenes")

        def hold(_):
            global scene
            scene = pickle.loads(pickled)
            ssao.render(scene, size=8)
            return os.listdir(tempfile.gettempdir())

        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert not any(pool.map(hold, range(2)))
    """, env={**os.environ, "TMPDIR": str(folder / "temporary")})


def test_arrays_need_no_working_folder():
    python("""
        import os, ssao
        os.mkdir("gone")
        os.chdir("gone")
        os.rmdir("../gone")
        assert ssao.render(ssao.Scene([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]), size=8, passes="mask").any()
    """)
