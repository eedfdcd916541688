#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>

#include "scene/model.h"

namespace ssao {

/// The ground's corners in model space, in order around it.
using GroundQuad = std::array<glm::vec3, 4>;

struct RayBatch {
  static constexpr std::size_t kSize = 16;

  struct alignas(64) Vectors {
    std::array<float, kSize> x, y, z;

    [[nodiscard]] glm::vec3 at(std::size_t lane) const { return {x[lane], y[lane], z[lane]}; }
    void set(std::size_t lane, const glm::vec3& value) {
      x[lane] = value.x;
      y[lane] = value.y;
      z[lane] = value.z;
    }
  };

  Vectors origins{};
  Vectors directions{};
  std::array<float, kSize> lengths{};  ///< 0 for a lane that is not in use.
};

/// A model's triangles, with their cut-outs, ready for rays from any thread. It is the only door to Embree.
class RayScene {
 public:
  struct Hit {
    std::array<glm::vec3, 3> corners;
    glm::vec3 weights;                    ///< Of the corners, at the point that was hit.
    std::optional<std::size_t> triangle;  ///< In the model's mesh; none for the ground.
  };

  using Hits = std::array<std::optional<Hit>, RayBatch::kSize>;

  /// Throws UsageError if the library was built without Embree.
  static void checkAvailable();

  /// `model` must outlive it.
  RayScene(const Model& model, const std::optional<GroundQuad>& ground);
  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;
  ~RayScene();

  /// The first triangle that each ray meets.
  [[nodiscard]] Hits firstHits(const RayBatch& rays) const;

  /// Bit i is set if ray i meets anything.
  [[nodiscard]] std::uint32_t blocked(const RayBatch& rays) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ssao
