// Fuzzes the decoding of a helper's response. Besides not crashing, any model that results must have valid
// indices and positions.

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
    for (const std::uint32_t index : model->mesh().indices) {
      if (index >= model->mesh().positions.size() || !(glm::length(model->mesh().positions[index]) < 4))
        std::abort();
    }
  } catch (const ReadError&) {
    return 0;
  } catch (const FileError&) {
    return 0;
  }
  return 0;
}
