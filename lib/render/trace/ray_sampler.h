#pragma once

#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>

#include "render/trace/ray_scene.h"

namespace ssao {

/// Aims cosine-weighted rays for a batch of pixels, one pixel in each lane.
///
/// Each pixel takes its share of a single Sobol' sequence that runs through the image along a shuffled Z
/// curve (Ahmed and Wonka, "Screen-Space Blue-Noise Diffusion of Monte Carlo Sampling Error via Hierarchical
/// Ordering of Pixels", 2020). Each aligned block of pixels together holds a stratified set, so a small
/// filter cancels most of the error, and no tile repeats. A hash does Owen's shuffling and scrambling.
struct RaySampler {
  RaySampler(int samples, std::uint32_t seed);

  /// The frame's third column is the shading normal. No ray goes below the plane across `facet`.
  void setLane(std::size_t lane, glm::ivec2 pixel, const glm::mat3& frame, const glm::vec3& geometricNormal);

  /// Sets the directions for one of the samples.
  void drawDirections(int sample, RayBatch::Vectors& directions) const;

  /// The points of the unit square from which those come, for a caller that maps them itself.
  void drawUnitSquare(int sample, RayBatch::Lanes<float>& u, RayBatch::Lanes<float>& v) const;

  int sampleBits;
  std::uint32_t unshuffledBits;  ///< The bits of an index that stay as they are.
  std::uint32_t seedKey;
  alignas(64) std::array<std::uint32_t, RayBatch::kSize> firstIndices{};
  alignas(64) std::array<std::uint32_t, RayBatch::kSize> scrambleKeys{};
  std::array<RayBatch::Vectors, 3> frames{};
  RayBatch::Vectors geometricNormals{};
};

}  // namespace ssao
