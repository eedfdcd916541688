#pragma once

#include <map>

#include "formats/exchange/protocol.h"
#include "formats/format.h"

namespace ssao::exchange {

/// Turns the materials of a helper's scene into a model's, as they are used, and finds their textures.
class MaterialConverter {
 public:
  /// It takes the scene's images. Names count from `folder`. The reading must outlive it.
  MaterialConverter(handover::Scene& scene, std::filesystem::path folder, const ReadContext& reading);

  /// Among the materials of the contents, to which it adds the scene's at its first use.
  std::uint32_t findOrAdd(const handover::Scene& scene, std::uint32_t material, FileContents& contents);

 private:
  [[nodiscard]] Material convert(const handover::Material& source, FileContents& contents) const;
  [[nodiscard]] TextureMap convert(const handover::TextureRef& source, bool isNeeded,
                                   FileContents& contents) const;

  std::filesystem::path folder_;
  const ReadContext& reading_;
  bool hasSrgbColours_;
  std::vector<std::shared_ptr<const std::string>> images_;
  std::map<std::uint32_t, std::uint32_t> indices_ = {{handover::kNone, 0}};
};

}  // namespace ssao::exchange
