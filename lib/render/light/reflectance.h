#pragma once

#include <array>
#include <glm/vec2.hpp>

namespace ssao {

inline constexpr float kDielectricF0 = 0.04F;  // At an index of refraction of 1.5.

/// The scale and bias on F0 of the split sum (Karis, "Real Shading in Unreal Engine 4", 2013). Rows go by
/// roughness and columns by the cosine between the normal and the way to the eye, both evenly from 0 to 1.
inline constexpr int kSplitSumSteps = 16;
using SplitSumTable = std::array<glm::vec2, std::size_t{kSplitSumSteps + 1} * (kSplitSumSteps + 1)>;
const SplitSumTable& splitSumTable();

}  // namespace ssao
