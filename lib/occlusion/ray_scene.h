#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <span>

#include "scene/model.h"

namespace ssao {

/// The ground's corners in model space, in order around it.
using GroundQuad = std::array<glm::vec3, 4>;

struct Ray {
  glm::vec3 origin;
  glm::vec3 direction;
  float length;
};

/// A model's triangles, with their cut-outs, ready for rays from any thread. It is the only door to Embree.
class RayScene {
 public:
  struct Hit {
    std::array<glm::vec3, 3> corners;
    glm::vec3 weights;                    ///< Of the corners, at the point that was hit.
    std::optional<std::size_t> triangle;  ///< In the model's mesh; none for the ground.
  };

  static constexpr std::size_t kBatch = 16;

  /// Throws UsageError if the library was built without Embree.
  static void checkAvailable();

  /// `model` must outlive it.
  RayScene(const Model& model, const std::optional<GroundQuad>& ground);
  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;
  ~RayScene();

  // Both take up to kBatch rays.

  /// The first triangle that each ray meets.
  [[nodiscard]] std::array<std::optional<Hit>, kBatch> firstHits(std::span<const Ray> rays) const;

  /// Bit i is set if ray i meets anything.
  [[nodiscard]] std::uint32_t blocked(std::span<const Ray> rays) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ssao
