#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <vector>

#include "scene/model/model.h"

namespace ssao {

/// Of each sRGB byte.
const std::array<float, 256>& linearOfBytes();
inline float toLinear(std::uint8_t encoded) {
  return linearOfBytes()[encoded];
}

/// A map's four bytes at these texture coordinates, blended as they are stored, at its full resolution.
glm::vec4 storedAt(const TextureMap& map, glm::vec2 texcoord);

/// The last of those, from 0 to 1.
float alphaAt(const TextureMap& map, glm::vec2 texcoord);

/// An image with four channels at a size that is no larger. Colours are averaged in linear light.
Image shrunk(const Image& image, glm::ivec2 size, bool isColour);

/// Two coordinates at a sample, and how they change toward the next sample across and up.
struct Footprint {
  glm::vec2 at{};
  glm::vec2 across{};
  glm::vec2 up{};
};

/// Averaging makes thin wires and leaves vanish, and closes small holes. From the mipmap at which that shows,
/// a cut-out is dithered: a sample stands if its mean alpha is above a threshold that varies by sample.
struct Thinning {
  float lastSoundLevel = 0;
  float alphaOfFull = 1;  ///< The mean alpha that stands for full coverage.
};

/// A model's textures at every size.
class Mipmaps {
 public:
  static constexpr float kMostAnisotropy = 16;  // The usual limit of GPUs' anisotropic filters.

  /// `model` must outlive it.
  explicit Mipmaps(const Model& model);

  /// Linear colour and alpha, filtered as shaders/geometry.frag has it if trilinear. `filter` is not Auto.
  [[nodiscard]] glm::vec4 sample(const TextureMap& map, const Footprint& texcoords,
                                 TextureFilter filter) const;

  /// The alpha of a material's cut-out, which is 0 or 1 where it is dithered. `rank` picks the threshold
  /// then; see ditherRank().
  [[nodiscard]] float cutOutAlpha(const Material& material, const Footprint& texcoords, unsigned rank,
                                  TextureFilter filter) const;

  /// From the second largest on.
  [[nodiscard]] const std::vector<Image>& smaller(const Texture& texture) const {
    return smaller_.at(&texture);
  }

  /// For a material that has a cut-out.
  [[nodiscard]] const Thinning& thinning(const Material& material) const {
    return thinnings_.at({material.cutOut()->texture.get(), material.cutOff});
  }

 private:
  [[nodiscard]] Thinning findThinning(const Material& material) const;

  std::map<const Texture*, std::vector<Image>> smaller_;
  std::map<std::pair<const Texture*, float>, Thinning> thinnings_;
};

/// From 0 to 63: a Bayer matrix over the samples, shifted with the depth so that layers of leaves add up.
unsigned ditherRank(glm::ivec2 sample, float depth);

}  // namespace ssao
