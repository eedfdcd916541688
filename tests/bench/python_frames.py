"""Times the frames of one renderer, and prints JSON: python_frames.py RENDERER still|deforming SIZE.

A renderer is a function of the picture's size and of whether the mesh deforms. It returns a function that takes a
camera-to-world matrix and the mesh's vertices and normals, and gives the colours and the linear depths as arrays.
Every renderer takes one sample per pixel, and draws neither shadows nor occlusion.
"""

import functools
import json
import os
import sys
import time

import numpy as np

from bunnies import BUNNY

SIZES = (224, 512)
FOV = 35
DISTANCE = 5
NEAR, FAR = 1, 10

LINES = [line.split() for line in BUNNY.read_text().splitlines()]
VERTICES = np.array([words[1:4] for words in LINES if words[:1] == ["v"]], float)
FACES = np.array([[int(word.split("/")[0]) - 1 for word in words[1:]] for words in LINES if words[:1] == ["f"]])


def normals_of(vertices):
    a, b, c = vertices[FACES.T]
    normals = np.zeros_like(vertices)
    np.add.at(normals, FACES, np.cross(b - a, c - a)[:, None])
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)


def turned(angle, x=0.0, distance=0.0):
    """A rotation about Y, followed by a step of `distance` along its own Z and of `x` along the world's X."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, 0, sin, x + distance * sin], [0, 1, 0, 0], [-sin, 0, cos, distance * cos], [0, 0, 0, 1]])


def intrinsics(size):
    focal = size / 2 / np.tan(np.radians(FOV / 2))
    return np.array([[focal, 0, size / 2], [0, focal, size / 2], [0, 0, 1]])


def world_to_opencv_camera(pose):
    return np.linalg.inv(pose * [1, -1, -1, 1])


def linear_depth(buffer):
    return np.where(buffer < 1, NEAR * FAR / (FAR - buffer * (FAR - NEAR)), 0)


def with_ssao(size, deforms):
    import ssao
    rest = ssao.Scene(VERTICES, FACES, normals=normals_of(VERTICES))

    def draw(pose, vertices, normals):
        images = ssao.render(rest.with_vertices(vertices, normals) if deforms else rest, pose=pose, fov=FOV, size=size,
                             supersample=1, passes=["unoccluded", "depth"])
        return images["unoccluded"], images["depth"]
    return draw


@functools.lru_cache
def mujoco_context():
    os.environ["MUJOCO_GL"] = "egl"
    import mujoco
    context = mujoco.GLContext(max(SIZES), max(SIZES))
    context.make_current()
    return mujoco, context


def with_mujoco(size, deforms, as_skin=True):
    """A skin is drawn from vertex buffers, and a mesh from a display list."""
    mujoco, _ = mujoco_context()
    points, faces = (" ".join(map(str, array.reshape(-1).tolist())) for array in (VERTICES, FACES))
    count = len(VERTICES)
    asset = (f'<skin vertex="{points}" face="{faces}"><bone body="b" bindpos="0 0 0" bindquat="1 0 0 0" '
             f'vertid="{" ".join(map(str, range(count)))}" vertweight="{"1 " * count}"/></skin>' if as_skin else
             f'<mesh name="m" vertex="{points}" face="{faces}" smoothnormal="true"/>')
    geom = "" if as_skin else '<geom type="mesh" mesh="m" contype="0" conaffinity="0"/>'
    model = mujoco.MjModel.from_xml_string(f"""<mujoco><statistic extent="1"/>
        <visual><global offwidth="{size}" offheight="{size}" fovy="{FOV}"/><map znear="{NEAR}" zfar="{FAR}"/>
        <quality offsamples="0" shadowsize="0"/></visual>
        <asset>{asset}</asset><worldbody><body name="b">{geom}</body></worldbody></mujoco>""")
    data, scene = mujoco.MjData(model), mujoco.MjvScene(model, 10)
    context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
    mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, context)
    mujoco.mj_forward(model, data)
    mujoco.mjv_updateScene(model, data, mujoco.MjvOption(), None, mujoco.MjvCamera(), mujoco.mjtCatBit.mjCAT_ALL, scene)
    viewport = mujoco.MjrRect(0, 0, size, size)

    def draw(pose, vertices, normals):
        if deforms and as_skin:
            scene.skinvert[:], scene.skinnormal[:] = vertices.reshape(-1), normals.reshape(-1)
        elif deforms:  # MuJoCo stores a mesh in its own principal axes.
            axes = data.geom_xmat[0].reshape(3, 3)
            model.mesh_vert[:], model.mesh_normal[:] = (vertices - data.geom_xpos[0]) @ axes, normals @ axes
            mujoco.mjr_uploadMesh(model, context, 0)
        for eye in scene.camera:
            eye.pos, eye.forward, eye.up = pose[:3, 3], -pose[:3, 2], pose[:3, 1]
        scene.lights[0].dir = -pose[:3, 2]
        colour, depth = np.empty((size, size, 3), np.uint8), np.empty((size, size), np.float32)
        mujoco.mjr_render(viewport, scene, context)
        mujoco.mjr_readPixels(colour, depth, viewport, context)
        return colour[::-1], linear_depth(depth[::-1])
    return draw


def with_vtk(size, deforms):
    os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"
    import vtk
    from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    mesh, points, cells = vtk.vtkPolyData(), vtk.vtkPoints(), vtk.vtkCellArray()
    points.SetData(numpy_to_vtk(VERTICES.astype(np.float32), deep=True))
    cells.SetData(3, numpy_to_vtk(FACES.reshape(-1), deep=True, array_type=vtk.VTK_ID_TYPE))
    mesh.SetPoints(points)
    mesh.SetPolys(cells)
    mesh.GetPointData().SetNormals(numpy_to_vtk(normals_of(VERTICES).astype(np.float32), deep=True))
    mapper, actor, renderer = vtk.vtkPolyDataMapper(), vtk.vtkActor(), vtk.vtkRenderer()
    mapper.SetInputData(mesh)
    actor.SetMapper(mapper)
    renderer.AddActor(actor)
    window = vtk.vtkRenderWindow()
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(0)
    window.SwapBuffersOff()
    window.SetSize(size, size)
    window.AddRenderer(renderer)
    camera = renderer.GetActiveCamera()
    camera.SetViewAngle(FOV)
    camera.SetClippingRange(NEAR, FAR)

    def draw(pose, vertices, normals):
        if deforms:
            for array, values in ((points.GetData(), vertices), (mesh.GetPointData().GetNormals(), normals)):
                vtk_to_numpy(array)[:] = values
                array.Modified()
        camera.SetPosition(*pose[:3, 3])
        window.Render()
        colour, depth = vtk.vtkUnsignedCharArray(), vtk.vtkFloatArray()
        window.GetRGBACharPixelData(0, 0, size - 1, size - 1, False, colour)
        window.GetZbufferData(0, 0, size - 1, size - 1, depth)
        return (vtk_to_numpy(colour).reshape(size, size, 4)[::-1, :, :3],
                linear_depth(vtk_to_numpy(depth).reshape(size, size)[::-1]))
    return draw


def with_open3d_window(size, deforms):
    """conda-forge builds Open3D without its OffscreenRenderer, so this uses a window on an X server."""
    os.environ["DRI_NO_MSAA"] = "1"  # Open3D asks for four samples per pixel, and has no option for fewer.
    import open3d
    vectors = open3d.utility.Vector3dVector
    mesh = open3d.geometry.TriangleMesh(vectors(VERTICES), open3d.utility.Vector3iVector(FACES))
    mesh.compute_vertex_normals()
    window = open3d.visualization.Visualizer()
    window.create_window(width=size, height=size)
    window.add_geometry(mesh)
    window.get_render_option().mesh_shade_option = open3d.visualization.MeshShadeOption.Color
    camera = open3d.camera.PinholeCameraParameters()
    focal, centre = intrinsics(size)[0, 0], size / 2 - 0.5
    camera.intrinsic = open3d.camera.PinholeCameraIntrinsic(size, size, focal, focal, centre, centre)

    def draw(pose, vertices, normals):
        if deforms:
            np.asarray(mesh.vertices)[:], np.asarray(mesh.vertex_normals)[:] = vertices, normals
            window.update_geometry(mesh)
        camera.extrinsic = world_to_opencv_camera(pose)
        window.get_view_control().convert_from_pinhole_camera_parameters(camera, True)
        return (np.asarray(window.capture_screen_float_buffer(do_render=True)),
                np.asarray(window.capture_depth_float_buffer(do_render=True)))
    return draw


def with_open3d_rays(size, deforms):
    """Open3D's ray caster gives depths and face normals, which numpy then shades in grey."""
    import open3d
    caster = open3d.t.geometry.RaycastingScene
    faces = open3d.core.Tensor(FACES.astype(np.uint32))

    def build(vertices):
        scene = caster()
        scene.add_triangles(open3d.core.Tensor(vertices.astype(np.float32)), faces)
        return scene

    rest = build(VERTICES)

    def draw(pose, vertices, normals):
        rays = caster.create_rays_pinhole(intrinsics(size), world_to_opencv_camera(pose), size, size)
        hits = (build(vertices) if deforms else rest).cast_rays(rays)
        grey = 255 * np.abs(hits["primitive_normals"].numpy() @ pose[:3, 2].astype(np.float32))
        depth = hits["t_hit"].numpy()
        return grey.astype(np.uint8), np.where(np.isfinite(depth), depth, 0)
    return draw


RENDERERS = {"ssao": with_ssao, "mujoco-skin": with_mujoco,
             "mujoco-mesh": functools.partial(with_mujoco, as_skin=False), "vtk": with_vtk,
             "open3d-window": with_open3d_window, "open3d-rays": with_open3d_rays}


def median_seconds(steps, seconds, least=5):
    """Calls the steps in turn with a new frame number, and returns the median time of each after two warm-up frames."""
    times, deadline = [], time.perf_counter() + seconds
    while len(times) < 2 + least or time.perf_counter() < deadline:
        row = []
        for step in steps:
            start = time.perf_counter()
            step(len(times))
            row.append(time.perf_counter() - start)
        times.append(row)
    return np.median(times[2:], axis=0).tolist()


def time_one_mesh(name, mesh, size):
    """Returns the seconds of a frame, and the coverage and mean depth of a frame to check it by.

    Each case needs a process of its own, because Open3D draws only in its first window.
    """
    bent = [VERTICES + [0.15, 0, 0] * np.sin(3 * VERTICES[:, 1:2] + phase) for phase in range(4)]
    shapes = [(vertices, normals_of(vertices)) for vertices in bent]
    poses = [turned(0.37 * frame, distance=DISTANCE) for frame in range(997)]
    draw = RENDERERS[name](int(size), mesh == "deforming")
    seconds, = median_seconds([lambda frame: draw(poses[frame % 997], *shapes[frame % 4])], 0.5)
    colour, depth = draw(poses[1], *shapes[1])
    assert np.ptp(colour[depth > 0]) > 0, "the picture is blank"
    return [seconds, float((depth > 0).mean()), float(depth[depth > 0].mean())]


def time_three_objects():
    """For each case, returns the seconds of a frame of a still scene, and of one in which an object moves."""
    import ssao
    bunnies = [ssao.Scene(VERTICES * scale, FACES) for scale in (1, 0.99, 0.98)]

    def scene_at(angle):
        return ssao.compose([ssao.Instance(bunnies[0], turned(0, -2.2)), ssao.Instance(bunnies[1], turned(0, 2.2)),
                             ssao.Instance(bunnies[2], turned(angle))])

    def seconds(preset, size, moves):
        still = scene_at(0.5)
        return median_seconds([lambda frame: ssao.render(
            scene_at(0.5 + 0.1 * frame) if moves else still, pose=turned(0.01 * (frame % 50), distance=11), size=size,
            preset=preset, passes=["lit", "depth"])], 0.5)[0]

    return [[seconds(preset, size, moves) for moves in (False, True)]
            for preset in ("none", "studio") for size in SIZES]


def time_building():
    import ssao
    normals = normals_of(VERTICES)
    return median_seconds([lambda _: ssao.Scene(VERTICES, FACES),
                           lambda _: ssao.Scene(VERTICES, FACES, normals=normals)], 1)


if __name__ == "__main__":
    OTHERS = {"three-objects": time_three_objects, "building": time_building}
    print(json.dumps(OTHERS[sys.argv[1]]() if sys.argv[1] in OTHERS else time_one_mesh(*sys.argv[1:])), flush=True)
    os._exit(0)  # Some peers fail when they free their OpenGL contexts at exit.
