// Low-discrepancy sampling of occlusion rays, with the error spread over the image as blue noise.

#pragma once

#include <cstdint>
#include <glm/mat3x3.hpp>
#include <glm/vec2.hpp>

#include "render/trace/ray_scene.h"

namespace ssao {

/// Draws cosine-weighted ray directions for a batch of pixels, with one pixel per lane.
///
/// Each pixel uses a segment of a single Sobol' sequence that runs through the image along a shuffled Morton
/// curve (Ahmed and Wonka, "Screen-Space Blue-Noise Diffusion of Monte Carlo Sampling Error via Hierarchical
/// Ordering of Pixels", 2020). Every aligned block of pixels therefore holds a stratified set, so a small
/// filter cancels most of the error, and no tile repeats. Owen shuffling and scrambling are done by hashing.
struct RaySampler {
  RaySampler(int samples, std::uint32_t seed);

  /// Assigns a pixel to a lane. The third column of `frame` is the shading normal. No ray will go below the
  /// plane of `geometricNormal`.
  void setLane(std::size_t lane, glm::ivec2 pixel, const glm::mat3& frame, const glm::vec3& geometricNormal);

  /// Writes each lane's ray direction for the sample with the index `sample`.
  void drawDirections(int sample, RayBatch::Vectors& directions) const;

  /// Writes the points of the unit square that drawDirections() would use, for a caller that maps them
  /// itself.
  void drawUnitSquare(int sample, RayBatch::Lanes<float>& u, RayBatch::Lanes<float>& v) const;

  int sampleBits;                ///< The number of index bits that select a sample within a pixel.
  std::uint32_t unshuffledBits;  ///< A mask of the index bits that are not shuffled.
  std::uint32_t seedKey;
  alignas(64) std::array<std::uint32_t, RayBatch::kSize> firstIndices{};
  alignas(64) std::array<std::uint32_t, RayBatch::kSize> scrambleKeys{};
  std::array<RayBatch::Vectors, 3> frames{};
  RayBatch::Vectors geometricNormals{};
};

}  // namespace ssao
