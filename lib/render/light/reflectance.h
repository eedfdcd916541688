// The lookup table of the split-sum approximation for image-based lighting (Karis, "Real Shading in Unreal
// Engine 4", 2013).

#pragma once

#include <array>
#include <glm/vec2.hpp>

namespace ssao {

/// The reflectance at normal incidence (F0) of a dielectric with an index of refraction of 1.5.
inline constexpr float kDielectricF0 = 0.04F;

/// The number of intervals along each axis of the split-sum table.
inline constexpr int kSplitSumSteps = 16;
using SplitSumTable = std::array<glm::vec2, std::size_t{kSplitSumSteps + 1} * (kSplitSumSteps + 1)>;

/// Returns the table of scales and biases on F0. Rows are indexed by roughness and columns by NoV, both
/// evenly spaced from 0 to 1.
const SplitSumTable& splitSumTable();

}  // namespace ssao
