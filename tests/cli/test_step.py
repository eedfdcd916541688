import math
import os
import re
import resource
import subprocess
import unittest

from program import BUILD, ROOT, SANITIZERS, ModelTest

PEGS = (ROOT / "tests/cli/inputs/exchange/assembly.step").read_text()


def opencascade_version():
    linked = subprocess.run(["ldd", next(BUILD.rglob("ssao-read-step"))], capture_output=True, text=True, check=True)
    library = os.path.realpath(re.search(r"=> (.*/libTKernel\S+)", linked.stdout)[1])
    return tuple(map(int, library.rpartition(".so.")[2].split(".")))


def with_part_in(file):
    """The same assembly, whose peg is another file."""
    return PEGS.replace("ADVANCED_BREP_SHAPE_REPRESENTATION('',(#17,#50)", "SHAPE_REPRESENTATION('',(#17)").replace(
        "#98=", f"#100=DOCUMENT_TYPE('geometry');#101=DOCUMENT_FILE('{file}','','',#100,'',$);"
                "#102=APPLIED_DOCUMENT_REFERENCE(#101,'',(#54));#98=")


def funnel():
    """Each peg narrows from its top down, at 45 degrees. The seam's own range lies below 0, as Fusion 360 has it."""
    text = PEGS.replace("CYLINDRICAL_SURFACE('',#17,5.)", "CONICAL_SURFACE('',#18,15.,0.785398163397449)")
    for old, new in [("(5.,0.,0.)", "(-5.,0.,0.)"), ("(5.,0.,10.)", "(-15.,0.,10.)"), ("#18,5.)", "#18,15.)"),
                     ("#24=VECTOR('',#15", "#29=DIRECTION('',(-0.707106781186548,1.E-14,0.707106781186547));"
                                           "#24=VECTOR('',#29"),
                     ("LINE('',#12", "LINE('',#13")]:
        text = text.replace(old, new)
    return text


class Step(ModelTest):
    def test_an_assembly_with_names_and_colours(self):
        info = self.info(PEGS, "--strict")
        self.assertEqual((info["format"], info["up"]), ("step", "z"))
        self.assertEqual([round(side, 1) for side in self.bounds(PEGS)], [-5, -5, 0, 35, 5, 10])
        self.assertAlmostEqual(info["surface_area"], 300 * math.pi, delta=2)
        self.assertEqual(self.info(PEGS, "--exclude left")["bounds"]["max"][0], 35)
        self.assertEqual(self.info(PEGS, "--exclude left")["triangles"] * 2, info["triangles"])
        self.program("model --exclude right --pass albedo --size 40x40 --elevation 45 -o a.png")
        self.assertEqual([self.png("a.png").pixel(20, y) for y in (10, 30)], [(255, 0, 0), (0, 102, 255)])
        [scene] = self.json("model --pass object-id --size 40x40")["scenes"]
        self.assertEqual([one["name"] for one in scene["objects"]], ["peg", "peg"])

    def test_lengths_become_millimetres_and_a_glb_has_metres(self):
        self.assertEqual(self.bounds(PEGS.replace(".MILLI.", ".CENTI."))[5], 100)
        self.program("unwrap model -o a.glb")
        self.assertAlmostEqual(self.json("info a.glb")["bounds"]["max"][1], 0.1, places=5)

    def test_names_in_a_legacy_code_page(self):
        for name, code_page in [("盖板", "gb18030"), ("ボルト", "cp932"), ("Крышка", "cp1251"), ("Gehäuse", "cp1252")]:
            self.write("model", PEGS.replace("'left'", f"'{name}'").encode(code_page))
            self.assertEqual(self.json(f"info model --exclude {name} --strict")["triangles"] * 2,
                             self.info(PEGS)["triangles"], name)

    def test_tessellated_solids_are_read_or_named(self):
        self.write("model", (ROOT / "tests/cli/inputs/readers/tessellated.step").read_text())
        if opencascade_version() >= (7, 7):
            self.assertAlmostEqual(self.json("info model --strict")["surface_area"], 2200, places=2)
        else:
            self.program("info model", 3, "tessellated.*version 7.7 or later")

    @unittest.skipIf(SANITIZERS, "ASan lays out its shadow memory for a small stack")
    def test_a_huge_limit_on_the_stack(self):
        def huge_stacks():
            resource.setrlimit(resource.RLIMIT_STACK, (4 << 30, resource.getrlimit(resource.RLIMIT_STACK)[1]))

        self.write("model", PEGS)
        self.program("info model --strict", preexec_fn=huge_stacks)

    def test_tessellation_is_the_chord_error(self):
        def error(flags):
            sides = (self.info(PEGS, f"--exclude right {flags}")["triangles"] + 4) / 4
            return 5 * (1 - math.cos(math.pi / sides))

        for flags, most in [("", 0.00025 * 42.5), ("--tessellation 0.1", 0.1), ("--tessellation 0.01%", 0.00425)]:
            self.assertTrue(most / 5 < error(flags) <= most, f"{flags}: {error(flags)}")
        self.program("model --tessellation 0", 2)
        self.program("model --tessellation 1 --size 8x8 -o a.png")
        self.assertEqual(self.png("a.png").recipe["settings"]["tessellation"], 1)

    def test_a_lost_face_is_a_warning(self):
        for old, new in [("(#40),#43", "(#40),#999"), ("CYLINDRICAL_SURFACE('',#17,5.)", "CYLINDRICAL_SURFACE('',$,5.)")
                         ]:
            self.assertRegex(" ".join(self.info(PEGS.replace(old, new))["warnings"]), "1 face cannot be .*holes")

    def test_a_cone_whose_seam_the_mesher_trips_over(self):
        area = self.info(funnel(), "--strict --exclude right")["surface_area"]
        self.assertAlmostEqual(area, math.pi * (25 + 225 + 20 * math.sqrt(200)), delta=3)

    def test_parts_in_files_of_their_own(self):
        self.write("parts/peg.stp", re.sub(r"#[67]\d=.*\n", "", PEGS))
        self.write("up/a.step", with_part_in("../parts/peg.stp"))
        self.assertEqual([round(side) for side in self.json("info up/a.step --strict")["bounds"]["max"]], [35, 5, 10])
        self.program("info up/a.step --asset-root up", 3, "peg.stp' was not found inside the asset root")
        self.refused(with_part_in("model"), "cycle")

    def test_as_people_save_them(self):
        for data in (PEGS.replace("\n", "\r\n"), PEGS.encode("utf-8-sig"), PEGS.encode("utf-16"), "\n" + PEGS):
            self.assertEqual(self.info(data, "--strict")["format"], "step")
        named = self.info(PEGS.replace("'peg'", "'Z\\X2\\00E4\\X0\\pfchen'"))
        self.assertIn("Zäpfchen", str(named["objects"]))

    def test_damage_has_its_cause(self):
        for size in range(20, len(PEGS) - 3, len(PEGS) // 7):
            self.refused(PEGS[:size], "cut short")
        self.refused(PEGS.replace("AUTOMOTIVE_DESIGN", "IFC4"), "IFC building model")
