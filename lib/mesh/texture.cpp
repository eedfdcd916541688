#include "mesh/texture.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <glm/common.hpp>
#include <glm/vec4.hpp>

#include "base/hash.h"
#include "base/parallel.h"
#include "base/read_file.h"
#include "base/srgb.h"
#include "image/decode.h"
#include "image/pixels.h"
#include "ssao/error.h"

namespace ssao {
namespace {

bool alphaCutsHoles(const Image::Bytes& rgba) {
  std::size_t solid = 0;
  for (std::size_t i = 3; i < rgba.size(); i += 4) solid += rgba[i] >= 128 ? 1 : 0;
  return solid > 0 && solid < rgba.size() / 4;
}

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

}  // namespace

Texture loadTexture(const std::filesystem::path& file, TextureUse use) {
  const FileBytes bytes = readFile(file, 2 * kGibibyte);
  Texture texture;
  try {
    texture.image = decodeRgba(view(bytes));
  } catch (const FileError& error) {
    throw FileError(fmt::format("cannot read '{}': {}", file.string(),
                                isLfsPointer(view(bytes)) ? kLfsPointer : error.what()));
  }
  texture.file = file;
  texture.hash = Hash().add(bytes).value();
  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  texture.hasHoles = alphaCutsHoles(rgba) && (use != TextureUse::Colour || !hasUndeclaredAlpha(view(bytes)));
  if (texture.hasHoles) return texture;

  // An alpha that is low everywhere is glass, or a channel that the paint program left empty.
  for (std::size_t i = 0; i < rgba.size(); i += 4) {
    const auto brightness = static_cast<std::uint8_t>((rgba[i] + 2 * rgba[i + 1] + rgba[i + 2]) / 4);
    rgba[i + 3] = use == TextureUse::Opacity ? brightness : 255;
  }
  texture.hasHoles = use == TextureUse::Opacity && alphaCutsHoles(rgba);
  return texture;
}

Image halve(const Image& image) {
  static const SrgbTables kTables;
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
            sum += glm::vec4(kTables.toLinear[in[0]], kTables.toLinear[in[1]], kTables.toLinear[in[2]], 1) *
                   (static_cast<float>(in[3]) + 0.01F);
          }
        }
        const float toStep = SrgbTables::kSteps / sum.a;
        for (int c = 0; c < 3; ++c) out[c] = kTables.fromLinear[static_cast<std::size_t>(sum[c] * toStep)];
        out[3] = toByte(sum.a / static_cast<float>(255 * (bottom - top) * (right - left)));
        left = right;
      }
    }
  });
  return half;
}

bool isSolidAt(const TextureMap& map, glm::vec2 texcoord) {
  const Image& image = map.texture->image;
  const glm::vec2 size(image.width, image.height);
  const glm::vec2 scaled = texcoord * map.scale + map.offset;
  const glm::vec2 unit = map.clamp ? glm::clamp(scaled, 0.0F, 1.0F) : glm::fract(scaled);
  const glm::vec2 place = glm::vec2(unit.x, 1 - unit.y) * size - 0.5F;
  const glm::ivec2 corner(glm::floor(place));
  const auto inside = [&](int index, int count) {
    return static_cast<std::size_t>(map.clamp ? std::clamp(index, 0, count - 1) : (index + count) % count);
  };
  const auto alpha = [&](int dx, int dy) {
    const std::size_t texel =
        inside(corner.y + dy, image.height) * image.width + inside(corner.x + dx, image.width);
    return static_cast<float>(std::get<Image::Bytes>(image.samples)[4 * texel + 3]);
  };
  const glm::vec2 share = glm::fract(place);
  return glm::mix(glm::mix(alpha(0, 0), alpha(1, 0), share.x), glm::mix(alpha(0, 1), alpha(1, 1), share.x),
                  share.y) >= 127.5F;
}

}  // namespace ssao
