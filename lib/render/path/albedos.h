// Tables of directional albedo, which is the fraction of light from one direction that a lobe scatters. The
// BSDF uses them to restore the energy that single scattering on microfacets loses (Turquin, "Practical
// Multiple Scattering Compensation for Microfacet Models", 2019), and to give each layer only the light that
// the layer above lets through.

#pragma once

#include <array>
#include <glm/common.hpp>
#include <glm/vec4.hpp>

#include "render/light/microfacet.h"

namespace ssao::path {

/// A bilinear table over roughness and the square root of NoV. The square root puts more cells at grazing
/// angles, where a lobe changes fastest.
template <typename Value>
class AlbedoTable {
 public:
  static constexpr int kSteps = 16;

  /// Fills the table by calling `integrate(v, roughness)` for each cell.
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

/// The directional albedos of a rough GGX interface between two dielectrics.
struct DielectricAlbedos {
  /// The indices of the four values in each entry of the table.
  enum Part {
    kReflected,        ///< The albedo of reflection if F were 1.
    kFresnelWeighted,  ///< The albedo of reflection, weighted by fresnelWeight().
    kTransmitted,      ///< The albedo of refraction, including the factor 1 - F.
    kSchlickWeighted   ///< The albedo of reflection, weighted by schlickWeight().
  };

  /// `eta` is the index of refraction beyond the surface, divided by the index on V's side.
  explicit DielectricAlbedos(float eta);

  AlbedoTable<glm::vec4> table;
};

/// Returns the tables for `eta`, rounded to the nearest hundredth. They are computed on first use and cached
/// for the life of the process. Any thread may call this function.
const DielectricAlbedos& findDielectricAlbedos(float eta);

/// Returns the albedo of anisotropic GGX reflection if F were 1. `roughness` holds the values along X and Y.
float anisotropicAlbedo(const glm::vec3& v, glm::vec2 roughness);

/// Returns the directional albedo of a white CharlieSheen lobe.
float sheenAlbedo(float nDotV, float roughness);

}  // namespace ssao::path
