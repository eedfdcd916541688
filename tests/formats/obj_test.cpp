// Tests the OBJ parser: unusual spellings, error messages, parallel chunks, the fast path and normals.

#include <fmt/format.h>
#include <rapidcheck.h>

#include <cmath>
#include <numbers>

#include "core/base/text.h"
#include "core/platform/read_file.h"
#include "formats/obj/obj_parser.h"
#include "formats/obj/obj_stream_filter.h"
#include "support/support.h"

namespace ssao::test {
namespace {

using namespace std::string_literals;

constexpr const char* kVertices = "v 0 0 0\nv 1.5 0 0\nv 1.5 2 0\nv 0 2 0\n";
constexpr const char* kClean =
    "mtllib red.mtl\nv 0 0 0\nv 1.5 0 0\nv 1.5 2 0\nv 0 2 -0.25\nusemtl red\nf 1 2 3\nf 1 3 4\n";

/// Encodes ASCII text as UTF-16 (`bytes` = 2) or UTF-32 (`bytes` = 4).
std::string toWideText(std::string_view text, std::size_t bytes, bool bigEndian) {
  std::string wide;
  for (const char letter : text) {
    std::string unit(bytes, '\0');
    (bigEndian ? unit.back() : unit.front()) = letter;
    wide += unit;
  }
  return wide;
}

/// Returns kClean with every occurrence of `from` replaced by `to`.
std::string cleanWith(std::string_view from, std::string_view to) {
  return replaceAll(kClean, from, to);
}

TEST(ObjText, EverySpellingGivesTheSameModel) {
  const ModelPtr clean = modelFromText(kClean);
  for (const std::string& text : {"\xEF\xBB\xBF"s + kClean,
                                  "\xFF\xFE" + toWideText(kClean, 2, false),
                                  "\xFE\xFF" + toWideText(kClean, 2, true),
                                  toWideText(kClean, 2, false),
                                  toWideText(kClean, 2, true),
                                  "\xFF\xFE\0\0"s + toWideText(kClean, 4, false),
                                  cleanWith("\n", "\r"),
                                  cleanWith("\n", "\r\n"),
                                  cleanWith("\n", "\r\r\n"),
                                  cleanWith("\n", "  \n\n\t "),
                                  cleanWith("\n", " # note\n"),
                                  cleanWith("0\n", "0#note\n"),
                                  cleanWith(" ", "\t"),
                                  cleanWith(" ", " \\\n"),
                                  cleanWith(" ", " \\ \r\n  "),
                                  cleanWith(" ", "\xC2\xA0"),
                                  cleanWith("v ", "V "),
                                  cleanWith("f ", "F "),
                                  cleanWith("usemtl red", "UseMtl \"RED\""),
                                  cleanWith("1.5", "1,5"),
                                  cleanWith("1.5", "+15E-1"),
                                  cleanWith("1.5", "0.15D+01"),
                                  cleanWith("-0.25", "-.25"),
                                  cleanWith("-0.25", "−0,25"),
                                  cleanWith("v 1.5 2 0", "v 1.5,2,0"),
                                  cleanWith("v 1.5 2 0", "v 1,5; 2; 0"),
                                  cleanWith("v 1.5 2 0", "v 1.5 2. 0 1.0"),
                                  cleanWith("f 1 2 3", "f 1/ 2// 3/0/0"),
                                  cleanWith("f 1 2 3", "f -4 -3 -2"),
                                  cleanWith("f 1 2 3", "f 1, 2, 3"),
                                  cleanWith("v 0 0 0", "# C:\\models\\\nv 0 0 0"),
                                  cleanWith("v 0 0 0", "g parts\\\nv 0 0 0"),
                                  cleanWith("v 0 0 0", "\xEF\xBB\xBFv 0 0 0"),
                                  kClean + "\x1A"s,
                                  kClean + std::string(300, '\0'),
                                  kClean + "l 1 2\np 1\n"s}) {
    SCOPED_TRACE(text);
    const ModelPtr model = modelFromText(text);
    EXPECT_EQ(model->geometryHash, clean->geometryHash);
    EXPECT_EQ(model->materialsHash, clean->materialsHash);
    EXPECT_THAT(model->warnings, IsEmpty());
  }
  EXPECT_NE(modelFromText(cleanWith("-0.25", "-0.26"))->geometryHash, clean->geometryHash);
  EXPECT_NE(modelFromText(cleanWith("red", "blue"))->materialsHash, clean->materialsHash);
}

TEST(ObjText, AnErrorGivesItsCauseAndLine) {
  for (const auto& [line, cause] : {std::pair{"v 1,5 2", "ambiguous"},
                                    {"v 1,5,2,0", "ambiguous"},
                                    {"v 1,234 0 0", "ambiguous"},
                                    {"v 1,234.5 0 0", "thousands"},
                                    {"v 1 2", "expected 3 numbers"},
                                    {"v 1 two 3", "'two' is not a number"},
                                    {"f 1 2 x", "not a face corner"},
                                    {"f 1 2 3.5", "not a face corner"},
                                    {"f 1 2 5", "index 5 is out of range"},
                                    {"f 1 2 -5", "out of range"},
                                    {"f 1 2 4294967297", "out of range"},
                                    {"f 0 1 2", "start at 1"}}) {
    for (const char* ending : {"\n", "\r\n", "\r"}) {
      const std::string text =
          replaceAll(fmt::format("{}f 1 \\\n2 3\n{}\nf 1 3 4\n", kVertices, line), "\n", ending);
      EXPECT_THAT(errorOf([&] { modelFromText(text); }),
                  testing::AllOf(HasSubstr("text.obj:7: "), HasSubstr(cause)))
          << line;
    }
  }
}

TEST(ObjText, AFileThatIsNotAModelIsIdentified) {
  for (const auto& [bytes, kind] :
       std::vector<std::pair<std::string, std::string>>{{" \n", "empty"},
                                                        {kVertices + "l 1 2\n"s, "only lines"},
                                                        {"#usda 1.0", "USD"},
                                                        {R"({"name": 1})", "JSON"},
                                                        {"PK\3\4", "ZIP"},
                                                        {"\x1f\x8b\x08", "gzip"},
                                                        {"\177ELF", "object file"},
                                                        {"<!DOCTYPE html>", "HTML"},
                                                        {"newmtl a\nKd 1 0 0\n", "MTL"},
                                                        {"cstype bspline\nsurf 0 1 0 1 1 2\n", "free-form"},
                                                        {"v 1 1 1\nf 1 1 1\n", "one point"},
                                                        {"v nan 0 0\nf 1 1 1\n", "non-finite"}}) {
    EXPECT_THAT(errorOf([&bytes = bytes] { modelFromText(bytes); }), HasSubstr(kind));
  }
}

TEST(ObjText, DroppedFacesAreCountedInOneWarning) {
  const ModelPtr model = modelFromText(
      kVertices +
      "v inf 0 0\nv 0 1e999 0\nv -1.#IND00 0 0\nv 9e9 0 0\nf 1 2 3\nf 1 2 5\nf 1 2 6\nf 7 1 2\n"s);
  EXPECT_THAT(model->warnings, ElementsAre(HasSubstr("dropped 3 faces")));
  EXPECT_EQ(model->placement.boundsMax.x, 1.5) << "an unused vertex must not count";
}

TEST(ObjText, OneBrightVertexDoesNotChangeTheScaleOfTheColours) {
  const ModelPtr model =
      modelFromText("v 0 0 0 0.8 0.8 0.8\nv 1 0 0 0.8 0.8 0.8\nv 0 1 0 2.1 1 1\nf 1 2 3\n");
  EXPECT_EQ(model->mesh().colours[model->mesh().indices[0]].r, 204);
}

TEST(ObjParser, ChunkSizeDoesNotAffectTheResult) {
  const std::string text = readTextFile(sourcePath("scenes/materials.obj"));
  const ObjData whole = parseObj(text, text.size());
  CHECK_PROPERTY([&] {
    const ObjData chunked = parseObj(text, *rc::gen::inRange<std::size_t>(1, 3000));
    RC_ASSERT(chunked.positions == whole.positions && chunked.faceSizes == whole.faceSizes);
    RC_ASSERT(chunked.corners.position == whole.corners.position &&
              chunked.corners.texcoord == whole.corners.texcoord);
    RC_ASSERT(chunked.colours.back() == whole.colours.back() &&
              chunked.states.back().firstFace == whole.states.back().firstFace);
  });
}

TEST(ObjParser, TheFastPathMatchesTinyobjloader) {
  CHECK_PROPERTY([] {
    const auto pick = [](const std::vector<std::string>& choices) { return *rc::gen::elementOf(choices); };
    const auto digits = [](std::size_t maxDigits) {
      return *rc::gen::container<std::string>(*rc::gen::inRange<std::size_t>(1, maxDigits + 1),
                                              rc::gen::elementOf(std::string("0123456789")));
    };
    std::string text;
    for (int line = 0; line < 12; ++line) {
      const std::string keyword = line < 3 ? "v" : pick({"v", "vt", "vn", "f", "f"});
      text += keyword;
      const int count = keyword == "f"    ? *rc::gen::inRange(1, 6)
                        : keyword == "vt" ? *rc::gen::inRange(1, 4)
                                          : 3;
      for (int item = 0; item < count; ++item) {
        text += pick({" ", "  ", "\t"}) + pick({"", "-"});
        if (keyword == "f") {
          text += pick({"1", "02", "3"}) + pick({"", "/1", "//-1", "/-2/1", "/0/999999999"});
        } else {
          text +=
              digits(4) + pick({"", "." + digits(20)}) + pick({"", "", "e-" + digits(2), "E+" + digits(1)});
        }
      }
      text += pick({"\n", "\r\n", " \n", "\ng part\n"});
    }
    const ObjData quick = parseObj(text, text.size(), ObjPath::FastPath);
    const ObjData slow = parseObj(text, text.size(), ObjPath::ThroughTinyobjloader);
    RC_ASSERT(quick.positions == slow.positions && quick.normals == slow.normals &&
              quick.texcoords == slow.texcoords);
    RC_ASSERT(quick.faceSizes == slow.faceSizes && quick.corners.position == slow.corners.position);
    RC_ASSERT(quick.corners.texcoord == slow.corners.texcoord && quick.corners.normal == slow.corners.normal);
  });
}

/// Loads two quads with separate vertices that meet at a crease angle of `degrees`, and returns whether their
/// normals are smoothed across the edge. `first` and `second` are the statements that define the quads.
bool isSmooth(double degrees, const char* first, const char* second, Normals normals = Normals::Auto) {
  const double angle = degrees * std::numbers::pi / 180;
  LoadSettings settings;
  settings.normals = normals;
  const ModelPtr model = modelFromText(
      fmt::format(
          "v -1 0 0\nv 0 0 0\nv 0 1 0\nv -1 1 0\nv 0 0 0\nv {0} 0 {1}\nv {0} 1 {1}\nv 0 1 0\n{2}\n{3}\n",
          std::cos(angle), std::sin(angle), first, second),
      settings);
  const Mesh& mesh = model->mesh();
  return std::abs(mesh.normals[mesh.indices[1]].z) < 0.9999;
}

TEST(Normals, ComeFromTheFileThenGroupsThenTheCreaseAngle) {
  EXPECT_TRUE(isSmooth(30, "f 1 2 3 4", "f 5 6 7 8"));
  EXPECT_TRUE(isSmooth(30, "f 1 2 3 4", "f 8 7 6 5")) << "mixed winding";
  EXPECT_FALSE(isSmooth(45, "f 1 2 3 4", "f 5 6 7 8"));
  EXPECT_FALSE(isSmooth(170, "f 1 2 3 4", "f 5 6 7 8")) << "a knife edge is no mixed winding";
  EXPECT_TRUE(isSmooth(90, "s 1\nf 1 2 3 4", "f 5 6 7 8"));
  EXPECT_FALSE(isSmooth(30, "s 1\nf 1 2 3 4", "s 2\nf 5 6 7 8"));
  EXPECT_FALSE(isSmooth(30, "s off\nf 1 2 3 4", "f 5 6 7 8"));
  EXPECT_FALSE(isSmooth(30, "s 1\nvn 0 0 1\nf 1//1 2//1 3//1 4//1", "f 5 6 7 8"));
  EXPECT_TRUE(isSmooth(30, "vn 0 0 0\nf 1//1 2//1 3//1 4//1", "f 5 6 7 8"));
  EXPECT_FALSE(isSmooth(30, "f 1 2 3 4", "f 5 6 7 8", Normals::Flat));
  EXPECT_TRUE(isSmooth(90, "vn 0 0 1\nf 1//1 2//1 3//1 4//1", "f 5 6 7 8", Normals::Smooth));
}

TEST(ObjText, NoSignatureMatchesByChance) {
  const std::string model = kVertices + "f 1 2 3\n"s;
  for (std::size_t padding = 230; padding < 260; ++padding)
    EXPECT_EQ(modelFromText("#" + std::string(padding, '-') + "\nusemtl mustard\n" + model)->fileFaceCount,
              1U);
  for (const char* title :
       {"solid model", "BLENDER export", "ply", "glTF conversion", "BZh", "Rar!", "%PDF figure"})
    EXPECT_EQ(modelFromText(title + ("\n" + model))->fileFaceCount, 1U) << title;

  std::string tar(512, '\0');
  tar.replace(0, 5, "a.obj").replace(257, 5, "ustar");
  EXPECT_THAT(errorOf([&] { modelFromText(tar + model); }), HasSubstr("tar archive"));
}

TEST(ObjText, FilterResultsAreCorrectWhenTheParserReadsAheadToTheEnd) {
  const std::string text = "v 0 0 0\nv 1 0 0 1 0.5 0\nv nan 1 0\nf 1 2 3\n";
  ObjStreamFilter filter(text);
  EXPECT_EQ(std::count(std::istreambuf_iterator<char>(&filter), {}, '\n'), 4);
  EXPECT_THAT(filter.results().nonFinitePositions, ElementsAre(2));
  EXPECT_EQ(filter.results().colours.at(1), glm::vec3(1, 0.5, 0));
  EXPECT_THAT(filter.results().faceOffsets, ElementsAre(text.find('f')));
}

}  // namespace
}  // namespace ssao::test
