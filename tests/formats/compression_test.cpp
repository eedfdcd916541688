// Tests glTF's two kinds of compressed geometry, Draco and meshopt, on data from the libraries' own encoders.

#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#include <fmt/format.h>
#include <meshoptimizer.h>

#include "core/base/base64.h"
#include "core/platform/read_file.h"
#include "ssao/ssao.h"
#include "support/support.h"

namespace ssao::test {
namespace {

constexpr std::array<glm::vec3, 4> kCorners = {{{0, 0, 0}, {2, 0, 0}, {2, 3, 0}, {0, 3, 0}}};
constexpr std::array<unsigned, 6> kIndices = {0, 1, 2, 0, 2, 3};

/// Returns a glTF file with one quad. `inAccessors` and `inPrimitive` are extra JSON members for those
/// objects.
std::string gltf(std::string_view extension, std::string_view data, std::string_view views,
                 std::string_view inAccessors, std::string_view inPrimitive) {
  return fmt::format(
      R"({{"asset": {{"version": "2.0"}}, "extensionsRequired": ["{0}"], "nodes": [{{"mesh": 0}}],
      "buffers": [{{"uri": "data:;base64,{1}"}}, {{"byteLength": 99}}], "bufferViews": [{2}],
      "accessors": [{{"count": 4, "type": "VEC3", "componentType": 5126 {3}}}, {{"count": 6, "type": "SCALAR", "componentType": 5125 {4}}}],
      "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 1 {5}}}]}}]}})",
      extension, encodeBase64(data), views, fmt::format(fmt::runtime(inAccessors), 0),
      fmt::format(fmt::runtime(inAccessors), 1), inPrimitive);
}

/// Checks that a vertex bake leaves the compressed bytes unchanged, and adds colours beside them.
void expectBakeKeeps([[maybe_unused]] const std::string& file, [[maybe_unused]] std::string_view packed) {
#ifdef SSAO_EMBREE_VERSION
  const TempFolder folder;
  Baker().save(folder.write("in.gltf", file), folder / "out.glb", Options().set("ground", "true"));
  const FileBytes baked = readFile(folder / "out.glb", kMebibyte);
  EXPECT_NE(view(baked).find(packed), std::string_view::npos);
  const ModelPtr model = modelFromText(view(baked));
  EXPECT_NEAR(model->surfaceArea, 6, 1e-6);
  const Mesh& mesh = model->mesh();
  ASSERT_EQ(mesh.colours.size(), mesh.positions.size());
  for (std::size_t i = 0; i < mesh.colours.size(); ++i)
    EXPECT_EQ(mesh.colours[i].r < 250, mesh.positions[i].y < 0) << "only those at the ground are dark";
#endif
}

TEST(Gltf, ReadsDraco) {
  draco::TriangleSoupMeshBuilder builder;
  builder.Start(2);
  const int positions = builder.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32);
  for (std::size_t face = 0; face < 2; ++face) {
    builder.SetAttributeValuesForFace(positions, draco::FaceIndex(face), &kCorners[kIndices[3 * face]],
                                      &kCorners[kIndices[3 * face + 1]], &kCorners[kIndices[3 * face + 2]]);
  }
  draco::EncoderBuffer packed;
  ASSERT_TRUE(draco::Encoder().EncodeMeshToBuffer(*builder.Finalize(), &packed).ok());
  const auto file = [&](std::size_t size) {
    return gltf(
        "KHR_draco_mesh_compression", {packed.data(), size},
        fmt::format(R"({{"buffer": 0, "byteLength": {}}})", size), "",
        R"(, "extensions": {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}})");
  };
  EXPECT_NEAR(modelFromText(file(packed.size()))->surfaceArea, 6, 1e-6);
  expectBakeKeeps(file(packed.size()), {packed.data(), packed.size()});
  EXPECT_THAT(errorOf([&] { modelFromText(file(packed.size() / 2)); }), HasSubstr("Draco data is damaged"));
}

TEST(Gltf, ReadsMeshopt) {
  std::string data(4096, '\0');
  auto* out = reinterpret_cast<unsigned char*>(data.data());
  const std::size_t vertices = meshopt_encodeVertexBuffer(out, 2048, kCorners.data(), 4, sizeof(glm::vec3));
  const std::size_t indices = meshopt_encodeIndexBuffer(out + vertices, 2048, kIndices.data(), 6);
  const auto file = [&](const char* name) {
    const auto view = [&](const char* mode, std::size_t offset, std::size_t length, int count, int stride) {
      return fmt::format(
          R"({{"buffer": 1, "byteLength": {}, "extensions": {{"{}": {{"buffer": 0, "mode": "{}", "byteOffset": {},
          "byteLength": {}, "count": {}, "byteStride": {}}}}}}})",
          count * stride, name, mode, offset, length, count, stride);
    };
    return gltf(name, data,
                view("ATTRIBUTES", 0, vertices, 4, 12) + "," + view("TRIANGLES", vertices, indices, 6, 4),
                R"(, "bufferView": {})", "");
  };
  EXPECT_EQ(modelFromText(file("EXT_meshopt_compression"))->surfaceArea, 6);
  expectBakeKeeps(file("EXT_meshopt_compression"), data.substr(0, vertices));
  data[0] = '\xAF';  // A version that does not exist.
  EXPECT_THAT(errorOf([&] { modelFromText(file("KHR_meshopt_compression")); }),
              testing::AllOf(HasSubstr("KHR_meshopt_compression"), HasSubstr("gltfpack")));
}

}  // namespace
}  // namespace ssao::test
