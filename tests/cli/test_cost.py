"""A file costs what it holds, and not what it claims."""

import resource
import struct
import unittest
import zlib

from models import CARD, CARD_FACES, Gltf, mesh_3mf, model_3mf, package_3mf
from program import SANITIZERS, make_png
from samples import SampleTest

MEGABYTE = 1 << 20
SIDE = 16384


def claims(side):
    """The starts of image files that state this size, by format."""
    header = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 6, 0, 0, 0)
    png = make_png([[0] * 4], 1, kind=6)
    tags = [(256, side), (257, side), (258, 8), (259, 1), (262, 1), (273, 8), (278, side), (279, 4)]
    window = struct.pack("<4i", 0, 0, side - 1, side - 1)
    attributes = [("channels", "chlist", b"Y\0" + struct.pack("<4i", 2, 0, 1, 1) + b"\0"),
                  ("compression", "compression", b"\3"), ("dataWindow", "box2i", bytes(16)),
                  ("displayWindow", "box2i", window), ("lineOrder", "lineOrder", b"\0"),
                  ("pixelAspectRatio", "float", struct.pack("<f", 1)), ("screenWindowCenter", "v2f", bytes(8)),
                  ("screenWindowWidth", "float", struct.pack("<f", 1))]
    exr = b"\x76\x2f\x31\x01\2\0\0\0" + b"".join(
        f"{name}\0{kind}\0".encode() + struct.pack("<I", len(body)) + body for name, kind, body in attributes) + b"\0"
    return {
        "png": png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:],
        "jpeg": b"\xff\xd8\xff\xc2" + struct.pack(">HBHHB", 17, 8, side, side, 3) + b"\1\x11\0\2\x11\0\3\x11\0\xff\xd9",
        "tga": struct.pack("<3B9x2H2B", 0, 0, 10, side, side, 32, 8) + bytes(40),
        "bmp": b"BM" + struct.pack("<I4xI IiiHH24x", 94, 54, 40, side, side, 1, 24) + bytes(40),
        "tiff": b"II*\0" + struct.pack("<IH", 8, len(tags)) + b"".join(
            struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags) + bytes(4),
        "webp": b"RIFF\x20\0\0\0WEBPVP8L" + struct.pack("<IBI", 20, 0x2F, (1 << 28) - 1) + bytes(15),
        "exr": exr + struct.pack("<Qiif", len(exr) + 8, 0, 4, 1),
    }


@unittest.skipIf(SANITIZERS, "a sanitizer reserves terabytes of addresses")
class Cost(SampleTest):
    def capped(self, arguments, code=0, says=None):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (500 * MEGABYTE,) * 2)

        return self.program(arguments, code, says, preexec_fn=cap)

    def test_accessors_with_no_data(self):
        def zeros(model, kind, code):
            return model.add("accessors", {"componentType": code, "count": 9_000_000, "type": kind})

        def sparse(model):
            changed = {"count": 1, "indices": {"bufferView": 1, "componentType": 5125}, "values": {"bufferView": 0}}
            model.attributes["POSITION"] = zeros(model, "VEC3", 5126)
            model.json["accessors"][-1]["sparse"] = changed

        def instances(model):
            model.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"_ID": zeros(model, "VEC3", 5126)}}}

        self.capped("info cost/zeros.gltf", 3)
        for change in (lambda m: m.primitive.update(indices=zeros(m, "SCALAR", 5125)), sparse, instances):
            for padding in (0, 100_000):
                model = Gltf()
                change(model)
                model.view(bytes(padding))
                self.write("a.glb", model.glb())
                self.capped("info a.glb", 3, "no data for them|for a file of that size")

    def test_compressed_data(self):
        model = Gltf()
        model.json["extensionsRequired"] = ["EXT_meshopt_compression"]
        model.json["bufferViews"][0]["extensions"] = {"EXT_meshopt_compression": {
            "buffer": 0, "byteLength": 48, "byteStride": 12, "count": 300_000_000, "mode": "ATTRIBUTES"}}
        self.write("a.glb", model.glb())
        self.capped("info a.glb", 3, "cannot hold")
        for method in (b"\0\0\0", b"\1\0\0\0"):
            model = Gltf()
            packed = model.view(b"DRACO\2\2\1" + method + b"\x80\x80\x80\x40" * 2 + bytes(64))
            model.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": packed, "attributes": {}}}
            self.write("a.glb", model.glb())
            self.capped("info a.glb", 3, "for a file of that size")

    def test_copies_of_copies(self):
        objects = f'<object id="1">{mesh_3mf(CARD, CARD_FACES * 10)}</object>' + "".join(
            f'<object id="{n}"><components>' + f'<component objectid="{n - 1}"/>' * 2 + "</components></object>"
            for n in range(2, 23))
        self.write("a.3mf", package_3mf(model_3mf(objects, '<item objectid="22"/>')))
        self.capped("info a.3mf", 3, "for a file of that size")

    def test_images(self):
        for name, data in claims(SIDE).items():
            model = Gltf()
            self.write("a.glb", model.material({"baseColorTexture": model.texture(data)}).glb())
            self.capped("info a.glb", 0, "warning: texture: .*(cannot hold|plausibly hold)")
            if name in ("png", "jpeg", "webp", "exr"):
                self.write(f"a.{name}", data)
                self.capped(f"diff a.{name} a.{name}", 3, "cannot hold|plausibly hold")

    def test_many_huge_images_are_refused_from_their_headers(self):
        rows = [bytes([row % 2]) * (SIDE // 8) for row in range(SIDE)]
        for index in range(4):
            self.write(f"{index}.png", make_png(rows, SIDE, depth=1, tEXt=b"n\0%d" % index))
        self.write("a.mtl", "".join(f"newmtl m{index}\nmap_Kd {index}.png\n" for index in range(4)))
        self.write("a.obj", "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n" +
                   "".join(f"usemtl m{index}\nf 1/1 2/1 3/1\n" for index in range(4)))
        self.capped("a.obj --device cpu --threads 2 -o a.png", 3, "1074 million texels together.*--no-materials")
        self.capped("a.obj --device cpu --threads 2 --size 64x64 --no-materials -o a.png")

    def test_one_image_under_many_names(self):
        model = Gltf()
        picture = model.view(make_png([[y % 256] * 1024 for y in range(1024)], 1024))
        model.json["meshes"][0]["primitives"] = [
            {**model.primitive, "material": model.add("materials", {"pbrMetallicRoughness": {"baseColorTexture": {
                "index": model.add("textures", {"source": model.add("images", {"bufferView": picture})})}}})}
            for _ in range(300)]
        self.write("a.glb", model.glb())
        self.capped("info a.glb --strict")

    def test_primitives_that_share_their_vertices(self):
        one, many = (self.peak(f"cost/{name}.glb --device cpu --size 200x200 -o {name}.png")
                     for name in ("one-primitive", "many-primitives"))
        self.assertLess(many, 2 * one)
        self.program("diff one-primitive.png many-primitives.png")
