"""Warnings and errors say what they are about, briefly."""

import pathlib

import numpy as np
import pytest

import ssao


def test_a_warning_names_its_file():
    pathlib.Path("chair.obj").write_text("mtllib lost.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl oak\nf 1 2 3\n")
    for call in (ssao.load, ssao.info, lambda name: ssao.render(name, size=8),
                 lambda name: ssao.unwrap_file(name, "out.glb")):
        with pytest.warns(ssao.ModelWarning, match=r"lost\.mtl.*chair\.obj"):
            call("chair.obj")


@pytest.mark.parametrize("name", ["color", "size", "eye", "radius", "method", "light"])
def test_an_image_as_a_setting_gives_a_short_message(name):
    with pytest.raises((ssao.Error, TypeError), match=name) as caught:
        ssao.render("scenes/knot.obj", **{name: np.zeros((480, 640, 3), "u1")})
    assert len(str(caught.value)) < 400
