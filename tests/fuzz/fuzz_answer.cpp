// Fuzzes the decoding of a helper's response. Besides not crashing, any model that results must have valid
// indices and positions.

#include <cmath>
#include <cstdlib>

#include "formats/exchange/response.h"
#include "formats/load.h"
#include "ssao/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ssao;
  // The asset root is an empty folder, so that no response can name a real file.
  static const std::filesystem::path kRoot = std::filesystem::absolute("empty");
  std::filesystem::create_directories(kRoot);
  const LoadSettings settings = {.assetRoot = kRoot,
                                 .transparency = true,
                                 .time = 0.4,
                                 .use = {.materials = MaterialDetail::Surface},
                                 .maxTriangles = 20000};
  AssetFinder finder(kRoot);
  Exclusions exclusions(settings.excluded);
  const auto callHelper = [&](std::string_view /*bytes*/) { return FileBytes(data, data + size); };
  try {
    const auto model = buildModel(
        exchange::readThroughHelper(callHelper, "", {kRoot, finder, settings.forReading(), exclusions, size}),
        settings);
    for (const MeshInstance& instance : model->instances) {
      const Mesh& mesh = *instance.mesh;
      for (const std::uint32_t index : mesh.indices) {
        if (index >= mesh.positions.size()) std::abort();
        // A still, flat model lies within its bounds. An instance or a pose need only be finite.
        const float distance = glm::length(mesh.positions[index]);
        if (!(model->isFlat() && !model->playback ? distance < 4 : std::isfinite(distance))) std::abort();
      }
    }
  } catch (const ReadError&) {
    return 0;
  } catch (const FileError&) {
    return 0;
  }
  return 0;
}
