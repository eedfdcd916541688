#pragma once

#include <array>
#include <glm/common.hpp>
#include <glm/vec4.hpp>

#include "render/path/microfacet.h"

// What a lobe gives back of light from all around. Knowing that, a material makes up for what one bounce on
// the microfacets loses (Turquin, "Practical Multiple Scattering Compensation for Microfacet Models", 2019),
// and gives each layer only what the one above lets through.

namespace ssao::path {

/// Over the roughness and the root of NoV, which spreads the cells where a lobe changes most.
template <typename Value>
class AlbedoTable {
 public:
  static constexpr int kSteps = 16;

  /// `integrate` takes V and a roughness.
  template <typename Integrate>
  explicit AlbedoTable(const Integrate& integrate) {
    for (int row = 0; row <= kSteps; ++row) {
      for (int column = 0; column <= kSteps; ++column) {
        const float nDotV = std::max(squared(static_cast<float>(column) / kSteps), 1e-3F);
        cells_[row][column] =
            integrate(glm::vec3(std::sqrt(1 - nDotV * nDotV), 0, nDotV), static_cast<float>(row) / kSteps);
      }
    }
  }

  [[nodiscard]] Value at(float nDotV, float roughness) const {
    const glm::vec2 position =
        glm::min(glm::vec2(std::sqrt(nDotV), roughness) * float{kSteps}, kSteps - 1e-4F);
    const glm::ivec2 cell(position);
    const glm::vec2 fraction = position - glm::vec2(cell);
    const auto inRow = [&](int row) {
      return glm::mix(cells_[row][cell.x], cells_[row][cell.x + 1], fraction.x);
    };
    return glm::mix(inRow(cell.y), inRow(cell.y + 1), fraction.y);
  }

 private:
  std::array<std::array<Value, kSteps + 1>, kSteps + 1> cells_{};
};

/// Of a rough surface into a medium with the index `eta`, relative to V's side.
struct DielectricAlbedos {
  enum Part { kReflected, kFresnelWeighted, kTransmitted, kSchlickWeighted };

  explicit DielectricAlbedos(float eta);

  /// For each Part: the albedo if all light is reflected; that weighted by fresnelWeight(); what is
  /// refracted; and the first weighted by schlickWeight().
  AlbedoTable<glm::vec4> table;
};

/// Kept for the life of the process, for the nearest hundredth. Any thread may ask.
const DielectricAlbedos& findDielectricAlbedos(float eta);

/// kReflected for two roughnesses, along X and along Y.
float anisotropicAlbedo(const glm::vec3& v, glm::vec2 roughness);

float sheenAlbedo(float nDotV, float roughness);

}  // namespace ssao::path
