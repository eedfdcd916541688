// Fuzzes the readers of every model format, of MTL files and of Radiance images. Besides not crashing, a
// model that loads must be valid, and so must the GLB and PLY files into which a bake is written.

#include <cmath>
#include <cstdlib>
#include <glm/geometric.hpp>
#include <numeric>

#include "bake/unwrap/unwrap.h"
#include "core/image/png.h"
#include "core/image/radiance.h"
#include "formats/load.h"
#include "formats/obj/mtl_parser.h"
#include "formats/obj/obj_parser.h"
#include "formats/obj/statements.h"
#include "ssao/error.h"

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

/// Returns an empty folder for the asset root, so that no input can make a reader open a real file.
std::filesystem::path emptyRoot() {
  static const std::filesystem::path kRoot = std::filesystem::absolute("empty");
  std::filesystem::create_directories(kRoot);
  return kRoot;
}

void checkModel(std::string_view text) {
  const auto normals = static_cast<ssao::Normals>(text.size() % 3);
  const bool findsSubject = text.size() % 4 == 0;
  const auto model = ssao::loadModel(
      ssao::FileBytes(text.begin(), text.end()), emptyRoot() / "a.obj",
      {.normals = normals,
       .assetRoot = emptyRoot(),
       .framing = findsSubject ? ssao::Framing::Subject : ssao::Framing::All,
       .transparency = true,
       .use = {.materials = ssao::MaterialDetail::Surface, .geometry = ssao::GeometryDetail::Flattened},
       .maxTriangles = 20000});
  const ssao::Mesh& mesh = model->mesh();
  for (const std::uint32_t index : mesh.indices) require(index < mesh.positions.size());
  for (const glm::vec3& position : findsSubject ? mesh.framedPositions() : mesh.positions)
    require(glm::length(position) < 4);
  for (const glm::vec3& normal : mesh.normals) require(std::abs(glm::length(normal) - 1) < 1e-3);
}

/// Loads the model in the ways that only a render does: as a point cloud, or posed within its first clip.
void checkPointsAndAnimation(std::string_view text) {
  for (const std::optional<double> time : {std::optional<double>(), std::optional(0.4)}) {
    ssao::LoadSettings settings = {.assetRoot = emptyRoot(), .maxTriangles = 2000};
    settings.time = time;
    const auto model =
        ssao::loadModel(ssao::FileBytes(text.begin(), text.end()), emptyRoot() / "a.obj", settings);
    for (const ssao::MeshInstance& instance : model->instances) {
      for (const std::uint32_t index : instance.mesh->indices)
        require(index < instance.mesh->positions.size());
      for (const glm::vec3& position : instance.mesh->positions)
        require(std::isfinite(glm::length(position)));
      for (const float radius : instance.mesh->pointRadii) require(radius > 0 && std::isfinite(radius));
    }
  }
}

ssao::Buffer<glm::vec2> unwrapAndCheck(const ssao::Model& model) {
  std::vector<std::uint32_t> all(model.mesh().triangleCount());
  std::iota(all.begin(), all.end(), 0);
  ssao::Buffer<glm::vec2> uvs =
      ssao::unwrap::unwrap(model, all, {.size = {64, 64}, .padding = 1, .mayGrow = true}, {}).uvs;
  for (const glm::vec2& uv : uvs) require(uv.x >= 0 && uv.x <= 1 && uv.y >= 0 && uv.y <= 1);
  return uvs;
}

/// Embeds each kind of bake in the model, and loads the result again. The baked values are made up, since
/// tracing rays would take most of the time.
void checkRewriting(std::string_view text) {
  const ssao::LoadSettings settings = {
      .assetRoot = emptyRoot(), .use = {.geometry = ssao::GeometryDetail::WithSource}, .maxTriangles = 2000};
  const std::filesystem::path file = emptyRoot() / "a.obj";
  const auto load = [&](std::string_view bytes) {
    return ssao::loadModel(ssao::FileBytes(bytes.begin(), bytes.end()), file, settings);
  };
  const auto original = load(text);
  for (const ssao::Format& format : ssao::allFormats()) {
    if (format.embedBake == nullptr) continue;
    const bool isGlb = std::string_view(format.name) != "ply";
    const bool isSameFormat = original->format == format.name;
    const std::string bytes = isSameFormat ? std::string(text) : format.writeModel(*original, glm::dmat3(1));
    const auto model = isGlb && !isSameFormat ? load(bytes) : original;
    std::vector<ssao::BakeData> bakes = {ssao::BakedVertices(model->source.positions.size(), {0.5, 1})};
    if (isGlb) {
      const ssao::Image grey = {1, 1, 1, ssao::Image::Bytes{128}, {}};
      bakes.emplace_back(ssao::BakedMaps{
          {{ssao::encodePng(grey)}}, std::vector<std::optional<std::size_t>>(model->materials.size(), 0)});
      bakes.emplace_back(ssao::NewUvs{unwrapAndCheck(*model)});
      if (!model->source.uvSets[0].empty())
        bakes.emplace_back(ssao::NewTangents{0, std::vector<bool>(model->materials.size(), true)});
    }
    for (const ssao::BakeData& bake : bakes) {
      const ssao::BakedFile amended =
          ssao::embedBakeInModelFile(bytes, file, settings, {*model, bake, emptyRoot() / "baked"});
      try {
        require(load(amended.bytes)->format == format.name);
      } catch (const ssao::FileError&) {
        // Only a PLY that was converted from another format may fail. It has not been read before, and its
        // floats may be unable to hold the source's doubles.
        require(!isSameFormat && !isGlb);
      }
    }
  }
}

/// Checks that an OBJ file parses the same whether it is read whole or in chunks.
void checkChunkedParsing(std::string_view text) {
  const ssao::ObjData whole = ssao::parseObj(text);
  const ssao::ObjData chunked = ssao::parseObj(text, 1 + text.size() / 5);
  require(whole.corners.position == chunked.corners.position && whole.faceSizes == chunked.faceSizes &&
          whole.materialNames == chunked.materialNames);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    checkPointsAndAnimation(text);
  } catch (const ssao::Error&) {  // NOLINT(bugprone-empty-catch): most inputs have no clip, or are no model
                                  // at all.
  }
  try {
    if (ssao::isRadiance(text)) ssao::decodeRadiance(text);
    ssao::parseMtl(text);
    checkModel(text);
    checkRewriting(text);
    checkChunkedParsing(text);
  } catch (const ssao::FileError&) {
    return 0;
  } catch (const ssao::StatementError& error) {
    require(error.where >= text.data() && error.where <= text.data() + size);
  }
  return 0;
}
