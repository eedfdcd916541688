#pragma once

#include <map>

#include "formats/exchange/handover.h"
#include "formats/format.h"

namespace ssao::exchange {

/// Turns the materials of a helper's scene into a model's, as they are used, and finds their textures.
class MaterialReader {
 public:
  /// It takes the scene's images. Names count from `folder`. The reading must outlive it.
  MaterialReader(handover::Scene& scene, std::filesystem::path folder, const Reading& reading);

  /// Among the materials of the contents, to which it adds the scene's at its first use.
  std::uint32_t indexOf(const handover::Scene& scene, std::uint32_t material, Contents& contents);

 private:
  [[nodiscard]] Material convert(const handover::Material& given, Contents& contents) const;
  [[nodiscard]] TextureMap convert(const handover::Map& given, bool isNeeded, Contents& contents) const;

  std::filesystem::path folder_;
  const Reading& reading_;
  bool hasSrgbColours_;
  std::vector<std::shared_ptr<const std::string>> images_;
  std::map<std::uint32_t, std::uint32_t> indices_ = {{handover::kNone, 0}};
};

}  // namespace ssao::exchange
