#pragma once

#include <array>
#include <functional>
#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <string>

#include "render/frame/gbuffer.h"
#include "render/frame/view.h"
#include "scene/geometry/aabb.h"
#include "scene/model/model.h"

namespace ssao {

struct RayBatch {
  static constexpr std::size_t kSize = 16;

  template <typename T>
  using Lanes = std::array<T, kSize>;

  struct alignas(64) Vectors {
    Lanes<float> x, y, z;

    [[nodiscard]] glm::vec3 at(std::size_t lane) const { return {x[lane], y[lane], z[lane]}; }
    void set(std::size_t lane, const glm::vec3& value) {
      x[lane] = value.x;
      y[lane] = value.y;
      z[lane] = value.z;
    }
  };

  Vectors origins{};
  Vectors directions{};
  Lanes<float> lengths{};  ///< In multiples of the direction; 0 for a lane that is not in use.

  // For rays that leave a surface.
  Vectors geometricNormals{};  ///< Its triangle's normal.
  float maxDecalGap = 0;       ///< The most by which a decal may lie above it, as far as these rays can tell.
};

struct RayHit {
  std::uint32_t triangle = kNoTriangle;  ///< Of the mesh; the ground's two come after those.
  glm::vec2 barycentrics{};              ///< Of its second and third corner.
  float distance = 0;
  bool isFront = false;  ///< Whether it is wound toward the ray.
};

/// The same for each lane of a batch. Where there is no triangle, the rest means nothing.
struct alignas(64) RayHits {
  RayBatch::Lanes<std::uint32_t> triangles;
  RayBatch::Lanes<float> u, v, distances;
  RayBatch::Lanes<float> facings;  ///< Below 0 for a front.

  [[nodiscard]] RayHit at(std::size_t lane) const {
    return {triangles[lane], {u[lane], v[lane]}, distances[lane], facings[lane] < 0};
  }
  void set(std::size_t lane, const RayHit& hit) {
    triangles[lane] = hit.triangle;
    u[lane] = hit.barycentrics.x;
    v[lane] = hit.barycentrics.y;
    distances[lane] = hit.distance;
    facings[lane] = hit.isFront ? -1 : 1;
  }
};

struct Ray {
  glm::vec3 origin{};
  glm::vec3 direction{};
  float length = std::numeric_limits<float>::max();
};

/// Whether a ray stops at a triangle that it meets. It is asked in no set order.
using HitFilter = std::function<bool(std::size_t lane, const RayHit& hit)>;

/// A model's triangles and the ground, ready for rays from any thread. It is the only door to Embree.
class RayScene {
 public:
  /// Embree's; nothing if the library was built without it.
  static std::optional<std::string> version();

  /// `model` must outlive it.
  RayScene(const Model& model, const std::optional<Ground>& ground);
  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;
  ~RayScene();

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const std::optional<Ground>& ground() const { return ground_; }
  [[nodiscard]] bool isGround(std::uint32_t triangle) const {
    return triangle >= model_.mesh.triangleCount();
  }

  [[nodiscard]] std::array<glm::vec3, 3> corners(std::uint32_t triangle) const {
    if (!isGround(triangle)) return model_.mesh.trianglePositions(triangle);
    const std::uint32_t* indices = &kGroundIndices[3 * (triangle - model_.mesh.triangleCount())];
    return {ground_->corners[indices[0]], ground_->corners[indices[1]], ground_->corners[indices[2]]};
  }

  /// Around all but the ground.
  [[nodiscard]] const Aabb& modelBounds() const { return modelBounds_; }

  /// The first triangle at which each ray stops: with no filter, any. A batch should be coherent.
  [[nodiscard]] RayHits firstHits(const RayBatch& rays, const HitFilter& stops) const;

  /// Bit i is set if ray i stops anywhere.
  [[nodiscard]] std::uint32_t findOccluded(const RayBatch& rays, const HitFilter& stops) const;

  /// The same two for one ray, in lane 0. Rays that go all ways are quicker so.
  [[nodiscard]] RayHit firstHit(const Ray& ray, const HitFilter& stops) const;
  [[nodiscard]] bool isOccluded(const Ray& ray, const HitFilter& stops) const;

 private:
  static constexpr std::array<std::uint32_t, 6> kGroundIndices = {0, 1, 2, 0, 2, 3};

  struct State;
  const Model& model_;
  std::optional<Ground> ground_;
  Aabb modelBounds_;
  std::unique_ptr<State> state_;
};

}  // namespace ssao
