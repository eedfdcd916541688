#include "mesh/sampling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "base/parallel.h"
#include "base/srgb.h"
#include "image/pixels.h"

namespace ssao {
namespace {

struct SrgbTables {
  static constexpr int kSteps = 16383;
  std::array<float, 256> toLinear{};
  std::array<std::uint8_t, kSteps + 1> fromLinear{};

  SrgbTables() {
    for (int i = 0; i < 256; ++i) toLinear[i] = static_cast<float>(srgbToLinear(i / 255.0));
    for (int i = 0; i <= kSteps; ++i)
      fromLinear[i] = toByte(static_cast<float>(linearToSrgb(1.0 * i / kSteps)));
  }
};

const SrgbTables& srgbTables() {
  static const SrgbTables kTables;
  return kTables;
}

/// Blends what `read` makes of the four texels around a place, which runs from 0 to 1 and from the top.
template <typename Read>
auto bilinear(const Image& image, const TextureMap& map, glm::vec2 unit, const Read& read) {
  const glm::vec2 place = unit * glm::vec2(image.width, image.height) - 0.5F;
  const glm::ivec2 corner(glm::floor(place));
  const auto inside = [&](int index, int count) {
    if (index >= 0 && index < count) return static_cast<std::size_t>(index);
    return static_cast<std::size_t>((index < 0) == map.clamp ? 0 : count - 1);
  };
  const std::uint8_t* texels = std::get<Image::Bytes>(image.samples).data();
  const auto at = [&](int dx, int dy) {
    return read(texels +
                4 * (inside(corner.y + dy, image.height) * image.width + inside(corner.x + dx, image.width)));
  };
  const glm::vec2 share = place - glm::vec2(corner);
  return glm::mix(glm::mix(at(0, 0), at(1, 0), share.x), glm::mix(at(0, 1), at(1, 1), share.x), share.y);
}

/// Images are stored top row first, and v counts from the bottom.
glm::vec2 placeInImage(const TextureMap& map, glm::vec2 texcoord) {
  const glm::vec2 scaled = texcoord * map.scale + map.offset;
  const glm::vec2 unit = map.clamp ? glm::clamp(scaled, 0.0F, 1.0F) : glm::fract(scaled);
  return std::isfinite(unit.x + unit.y) ? glm::vec2(unit.x, 1 - unit.y) : glm::vec2(0);
}

}  // namespace

Image halve(const Image& image) {
  const SrgbTables& tables = srgbTables();
  const auto& source = std::get<Image::Bytes>(image.samples);
  Image half = blankImage(std::max(1, image.width / 2), std::max(1, image.height / 2), 4);
  // With an odd size some boxes are three texels wide, so that none is left out.
  const auto edge = [](std::size_t index, int from, int to) { return index * from / to; };
  parallelRanges(half.height, 64, [&](std::size_t first, std::size_t end) {
    for (std::size_t y = first; y < end; ++y) {
      std::uint8_t* out = bytesAt(half, 0, static_cast<int>(y));
      const std::size_t top = edge(y, image.height, half.height);
      const std::size_t bottom = edge(y + 1, image.height, half.height);
      for (std::size_t x = 1, left = 0; x <= static_cast<std::size_t>(half.width); ++x, out += 4) {
        const std::size_t right = edge(x, image.width, half.width);
        glm::vec4 sum(0);
        for (std::size_t row = top; row < bottom; ++row) {
          for (std::size_t column = left; column < right; ++column) {
            const std::uint8_t* in = &source[(row * image.width + column) * 4];
            // Weighted by alpha, so that the colour under a hole does not bleed into the edge.
            sum += glm::vec4(tables.toLinear[in[0]], tables.toLinear[in[1]], tables.toLinear[in[2]], 1) *
                   (static_cast<float>(in[3]) + 0.01F);
          }
        }
        const float toStep = SrgbTables::kSteps / sum.a;
        for (int c = 0; c < 3; ++c) out[c] = tables.fromLinear[static_cast<std::size_t>(sum[c] * toStep)];
        out[3] = toByte(sum.a / static_cast<float>(255 * (bottom - top) * (right - left)));
        left = right;
      }
    }
  });
  return half;
}

float toLinear(std::uint8_t encoded) {
  return srgbTables().toLinear[encoded];
}

bool isSolidAt(const TextureMap& map, glm::vec2 texcoord) {
  const auto alpha = [](const std::uint8_t* texel) { return static_cast<float>(texel[3]); };
  return bilinear(map.texture->image, map, placeInImage(map, texcoord), alpha) >= 127.5F;
}

Mipmaps::Mipmaps(const Model& model) {
  std::vector<const Texture*> textures;
  for (const Material& material : model.materials) {
    for (const TextureMap* map : {&material.colourMap, &material.opacityMap}) {
      if (map->texture && smaller_.try_emplace(map->texture.get()).second)
        textures.push_back(map->texture.get());
    }
  }
  parallelFor(textures.size(), [&](std::size_t i) {
    std::vector<Image>& levels = smaller_.at(textures[i]);
    for (const Image* last = &textures[i]->image; last->width > 1 || last->height > 1;)
      last = &levels.emplace_back(halve(*last));
  });
}

glm::vec4 Mipmaps::sample(const TextureMap& map, const Footprint& texcoords) const {
  const Image& full = map.texture->image;
  const std::vector<Image>& smaller = smaller_.at(map.texture.get());
  const glm::vec2 texels = map.scale * glm::vec2(full.width, full.height);
  const glm::vec2 across = texcoords.across * texels;
  const glm::vec2 up = texcoords.up * texels;
  const float squared = std::max(glm::dot(across, across), glm::dot(up, up));
  const float level =
      squared > 1 ? std::min(0.5F * std::log2(squared), static_cast<float>(smaller.size())) : 0;

  const glm::vec2 place = placeInImage(map, texcoords.at);
  const auto inLevel = [&, &linear = srgbTables().toLinear](std::size_t index) {
    return bilinear(index == 0 ? full : smaller[index - 1], map, place, [&](const std::uint8_t* texel) {
      return glm::vec4(linear[texel[0]], linear[texel[1]], linear[texel[2]],
                       static_cast<float>(texel[3]) / 255);
    });
  };
  const auto finer = static_cast<std::size_t>(level);
  const float share = level - static_cast<float>(finer);
  return share > 0 ? glm::mix(inLevel(finer), inLevel(finer + 1), share) : inLevel(finer);
}

}  // namespace ssao
