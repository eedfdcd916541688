#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>

// The transcendental functions of pbr.cpp, in vector code for a run of samples at once.

namespace ssao {

/// Few enough samples to stay in the nearest cache.
inline constexpr int kRunLength = 128;

using RunValues = std::array<float, kRunLength>;

/// Clamps shares to 0 to 1, and raises them to a power. `shares` is in a row of a Plane.
void raiseShares(const float* shares, int count, float exponent, RunValues& out);

/// Directions of any length, and then their places in the sky, as placeInSky() gives them to within 1e-6.
struct SkyPlaces {
  std::array<RunValues, 3> values{};

  void set(int index, const glm::vec3& direction) {
    for (int c = 0; c < 3; ++c) values[c][index] = direction[c];
  }
  void find(int count);
  [[nodiscard]] glm::vec2 at(int index) const { return {values[0][index], values[1][index]}; }
};

}  // namespace ssao
