"""FBX, COLLADA and STEP from Python, whose process is not ours."""

import signal

import numpy as np
import pytest

import ssao
from conftest import ROOT, program, python

INPUTS = ROOT / "tests/cli/inputs/exchange"


def test_they_give_the_programs_picture():
    for name in ("card.dae", "assembly.step"):
        program(f"{INPUTS / name} --device cpu --size 48x48 --tessellation 0.5 -o wanted.png")
        assert np.array_equal(ssao.render(INPUTS / name, size=48, tessellation=0.5), ssao.load_image("wanted.png"))


def test_a_host_may_reap_its_children_itself():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert ssao.load(INPUTS / "card.dae").info["triangles"] == 2
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_a_missing_helper_is_a_file_error(monkeypatch):
    monkeypatch.setenv("SSAO_HELPERS", "none")
    with pytest.raises(ssao.FileError, match="ssao_render_step"):
        ssao.load(INPUTS / "assembly.step")


def test_ctrl_c_ends_a_helper_that_hangs(folder):
    (folder / "ssao-read-assimp").write_text('#!/bin/sh\necho $$ > pid\nkill -INT "$1"\nexec sleep 600\n')
    (folder / "ssao-read-assimp").chmod(0o755)
    python(f"""
        import os, pytest, ssao, time
        os.environ.update(SSAO_HELPERS=".", SSAO_HELPER_LIMITS="1000")
        os.environ.pop("LD_PRELOAD", None)  # In a sanitized build, the helper must not inherit the runtime of ASan.
        with pytest.raises(KeyboardInterrupt):
            ssao.load("{INPUTS}/card.dae")
        helper = "/proc/" + open("pid").read().strip()
        for _ in range(3000):
            time.sleep(0.01 if os.path.exists(helper) else 0)
        assert not os.path.exists(helper)
    """)
