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
  std::uint32_t findOrAdd(const protocol::Scene& scene, std::uint32_t material, FileContents& contents);

 private:
  [[nodiscard]] Material convert(const protocol::Material& source, FileContents& contents) const;

  /// Converts a texture reference. A missing file gives a warning only if `isNeeded`.
  [[nodiscard]] TextureMap convert(const protocol::TextureRef& source, bool isNeeded,
                                   FileContents& contents) const;

  std::filesystem::path folder_;
  const ReadContext& context_;
  bool hasSrgbColours_;
  std::vector<std::shared_ptr<const std::string>> images_;
  std::map<std::uint32_t, std::uint32_t> indices_ = {{protocol::kNone, 0}};
};

}  // namespace ssao::exchange
