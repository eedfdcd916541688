#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <vector>

#include "scene/model/model.h"

namespace ssao {

/// Of each sRGB byte.
const std::array<float, 256>& srgbToLinearTable();
inline float toLinear(std::uint8_t encoded) {
  return srgbToLinearTable()[encoded];
}

/// A map's four bytes at these texture coordinates, blended as they are stored, at its full resolution.
glm::vec4 sampleRawBytes(const TextureMap& map, glm::vec2 texcoord);

/// The last of those, from 0 to 1.
float sampleAlpha(const TextureMap& map, glm::vec2 texcoord);

/// An image with four channels at a size that is no larger. Colours are averaged in linear light.
Image downsampleImage(const Image& image, glm::ivec2 size, bool isSrgb);

/// Two coordinates at a sample, and how they change toward the next sample across and up.
struct UvFootprint {
  glm::vec2 uv{};
  glm::vec2 duvdx{};
  glm::vec2 duvdy{};
};

/// Averaging makes thin wires and leaves vanish, and closes small holes. From the mipmap at which that shows,
/// a cut-out is dithered: a sample stands if its mean alpha is above a threshold that varies by sample.
struct CutOutDither {
  float lastUnditheredLevel = 0;
  float fullCoverageAlpha = 1;  ///< The mean alpha that stands for full coverage.
};

/// A model's textures at every size.
class Mipmaps {
 public:
  static constexpr float kMaxAnisotropy = 16;  // The usual limit of GPUs' anisotropic filters.

  /// `model` must outlive it.
  explicit Mipmaps(const Model& model);

  /// Linear colour and alpha, filtered as shaders/geometry.frag has it if trilinear. `filter` is not Auto.
  [[nodiscard]] glm::vec4 sample(const TextureMap& map, const UvFootprint& texcoords,
                                 TextureFilter filter) const;

  /// The alpha of a material's cut-out, which is 0 or 1 where it is dithered. `rank` picks the threshold
  /// then; see ditherRank().
  [[nodiscard]] float sampleCutOutAlpha(const Material& material, const UvFootprint& texcoords, unsigned rank,
                                        TextureFilter filter) const;

  /// From the second largest on.
  [[nodiscard]] const std::vector<Image>& mipLevels(const Texture& texture) const {
    return mipLevels_.at(&texture);
  }

  /// For a material that has a cut-out.
  [[nodiscard]] const CutOutDither& cutOutDither(const Material& material) const {
    return cutOutDithers_.at({material.cutOutMap()->texture.get(), material.alphaCutoff});
  }

 private:
  [[nodiscard]] CutOutDither computeCutOutDither(const Material& material) const;

  std::map<const Texture*, std::vector<Image>> mipLevels_;
  std::map<std::pair<const Texture*, float>, CutOutDither> cutOutDithers_;
};

/// From 0 to 63: a Bayer matrix over the samples, shifted with the depth so that layers of leaves add up.
unsigned ditherRank(glm::ivec2 sample, float depth);

}  // namespace ssao
