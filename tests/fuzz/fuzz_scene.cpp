// Feeds any bytes to the readers of every format, of MTL and of Radiance images. Beyond not crashing, a model
// that loads must be sound.

#include <cmath>
#include <cstdlib>
#include <glm/geometric.hpp>

#include "formats/load.h"
#include "formats/obj/mtl_parser.h"
#include "formats/obj/obj_parser.h"
#include "formats/obj/statements.h"
#include "image/radiance.h"
#include "ssao/error.h"

namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void checkModel(std::string_view text) {
  // An empty folder as the root, so that no input can make it open a real file.
  static const std::filesystem::path kRoot = std::filesystem::absolute("empty");
  std::filesystem::create_directories(kRoot);
  const auto normals = static_cast<ssao::Normals>(text.size() % 3);
  const bool findsSubject = text.size() % 4 == 0;
  const auto model = ssao::loadModel(ssao::FileBytes(text.begin(), text.end()), kRoot / "a.obj",
                                     {.normals = normals,
                                      .assetRoot = kRoot,
                                      .framing = findsSubject ? ssao::Framing::Subject : ssao::Framing::All,
                                      .transparency = true,
                                      .withSurfaceMaps = true,
                                      .mostTriangles = 20000});
  const ssao::Mesh& mesh = model->mesh;
  for (const std::uint32_t index : mesh.indices) require(index < mesh.positions.size());
  for (const glm::vec3& position : findsSubject ? model->framedPositions() : mesh.positions)
    require(glm::length(position) < 4);
  for (const glm::vec3& normal : mesh.normals) require(std::abs(glm::length(normal) - 1) < 1e-3);
}

void checkPieces(std::string_view text) {
  const ssao::ObjData whole = ssao::parseObj(text);
  const ssao::ObjData cut = ssao::parseObj(text, 1 + text.size() / 5);
  require(whole.corners.position == cut.corners.position && whole.faceSizes == cut.faceSizes &&
          whole.materialNames == cut.materialNames);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    if (ssao::isRadiance(text)) ssao::decodeRadiance(text);
    ssao::parseMtl(text);
    checkModel(text);
    checkPieces(text);
  } catch (const ssao::FileError&) {
    return 0;
  } catch (const ssao::StatementError& error) {
    require(error.where >= text.data() && error.where <= text.data() + size);
  }
  return 0;
}
