// Converts the materials in a helper's response, and finds their texture files.
#pragma once

#include <map>

#include "formats/exchange/protocol.h"
#include "formats/format.h"

namespace ssao::exchange {

/// Converts the materials of a helper's scene into a model's materials when they are first used.
class MaterialConverter {
 public:
  /// Moves the embedded images out of `scene`. Texture names are relative to `folder`. `context` must outlive
  /// the converter.
  MaterialConverter(protocol::Scene& scene, std::filesystem::path folder, const ReadContext& context);

  /// Returns the index in `contents.materials` of the scene's material number `material`, adding it on first
  /// use.
  std::uint32_t findOrAdd(const protocol::Scene& scene, std::uint32_t material, Asset& contents);

 private:
  [[nodiscard]] Material convert(const protocol::Material& source, std::size_t index) const;

  [[nodiscard]] TextureMap convert(const protocol::TextureRef& source) const;

  std::filesystem::path folder_;
  const ReadContext& context_;
  std::vector<std::shared_ptr<const std::string>> images_;
  std::map<std::uint32_t, std::uint32_t> indices_ = {{protocol::kNone, 0}};
};

}  // namespace ssao::exchange
