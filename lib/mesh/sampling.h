#pragma once

#include <glm/vec2.hpp>
#include <glm/vec4.hpp>
#include <map>
#include <vector>

#include "mesh/model.h"

namespace ssao {

/// The next mipmap of an sRGB image with four channels, averaged in linear light.
Image halve(const Image& image);

/// Of an sRGB byte.
float toLinear(std::uint8_t encoded);

/// Whether a cut-out leaves the surface standing at these texture coordinates, at its full resolution.
bool isSolidAt(const TextureMap& map, glm::vec2 texcoord);

/// Two coordinates at a sample, and how they change toward the next sample across and up.
struct Footprint {
  glm::vec2 at{};
  glm::vec2 across{};
  glm::vec2 up{};
};

/// A model's textures at every size, for the CPU.
class Mipmaps {
 public:
  /// `model` must outlive it.
  explicit Mipmaps(const Model& model);

  /// Linear colour and alpha, filtered as shaders/geometry.frag has it.
  [[nodiscard]] glm::vec4 sample(const TextureMap& map, const Footprint& texcoords) const;

 private:
  std::map<const Texture*, std::vector<Image>> smaller_;
};

}  // namespace ssao
