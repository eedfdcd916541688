// Texture sampling on the CPU: mip levels, the nearest, trilinear and anisotropic filters, and the dithering
// of distant cut-outs.
#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <vector>

#include "scene/model/model.h"

namespace ssao {

/// Returns the linear value of each of the 256 sRGB bytes.
const std::array<float, 256>& srgbToLinearTable();

/// Decodes one sRGB byte to a linear value from 0 to 1.
inline float toLinear(std::uint8_t encoded) {
  return srgbToLinearTable()[encoded];
}

/// Samples a map at full resolution, without decoding sRGB. The four channels run from 0 to 255. `texcoord`
/// is the UV before the map's transform.
glm::vec4 sampleRawBytes(const TextureMap& map, glm::vec2 texcoord);

/// Samples a map's alpha, from 0 to 1, at full resolution. `texcoord` is the UV before the map's transform.
float sampleAlpha(const TextureMap& map, glm::vec2 texcoord);

/// Shrinks an RGBA image to `size`, which must not be larger than the image. If `isSrgb`, colours are
/// averaged in linear light.
Image downsampleImage(const Image& image, glm::ivec2 size, bool isSrgb);

/// Texture or barycentric coordinates at a sample, with their differentials: how much they change toward the
/// next sample to the right (x) and upward (y).
struct UvFootprint {
  glm::vec2 uv{};
  glm::vec2 duvdx{};
  glm::vec2 duvdy{};
};

/// How a cut-out is dithered in the distance. Mip levels average alpha, which makes thin wires and leaves
/// vanish and closes small holes. Beyond the level at which that starts to show, a sample is kept if its mean
/// alpha exceeds a threshold that varies from sample to sample.
struct CutOutDither {
  float lastUnditheredLevel = 0;
  float fullCoverageAlpha = 1;  ///< The mean alpha that stands for full coverage.
};

/// The mip levels of all of a model's textures. Each texture builds its own when they are first needed, and
/// keeps them for other models.
class Mipmaps {
 public:
  static constexpr float kMaxAnisotropy = 16;  ///< The usual limit of a GPU's anisotropic filter.

  /// `model` must outlive this object.
  explicit Mipmaps(const Model& model);

  /// Returns the map's linear colour and alpha. `filter` must not be Auto. The trilinear filter matches
  /// shaders/geometry.frag.
  [[nodiscard]] glm::vec4 sample(const TextureMap& map, const UvFootprint& texcoords,
                                 TextureFilter filter) const;

  /// Returns the alpha of a material's cut-out map. Where the cut-out is dithered, the result is 0 or 1, and
  /// `rank`, from ditherRank(), selects the threshold.
  [[nodiscard]] float sampleCutOutAlpha(const Material& material, const UvFootprint& texcoords, unsigned rank,
                                        TextureFilter filter) const;

  /// Returns a texture's mip levels from level 1 on. Level 0 is Texture::image.
  [[nodiscard]] const std::vector<Image>& mipLevels(const Texture& texture) const {
    return *mipLevels_.at(&texture);
  }

  /// Returns the dither parameters of a material, which must have a cut-out map.
  [[nodiscard]] const CutOutDither& cutOutDither(const Material& material) const {
    return cutOutDithers_.at({material.cutOutMap()->texture.get(), material.alphaCutoff});
  }

 private:
  [[nodiscard]] CutOutDither computeCutOutDither(const Material& material) const;

  std::map<const Texture*, std::shared_ptr<const std::vector<Image>>> mipLevels_;
  std::map<std::pair<const Texture*, float>, CutOutDither> cutOutDithers_;
};

/// Returns a sample's dither rank, from 0 to 63. The ranks form a Bayer matrix, which is offset according to
/// `depth` so that the coverage of several layers of leaves adds up.
unsigned ditherRank(glm::ivec2 sample, float depth);

}  // namespace ssao
