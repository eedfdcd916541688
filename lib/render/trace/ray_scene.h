// Ray tracing against a model and its ground: rays, hits, and the BVH that Embree builds.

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

/// A packet of rays in structure-of-arrays layout, with one ray per lane.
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
  Lanes<float> lengths{};  ///< In multiples of the direction's length. An unused lane has 0.

  // The remaining members apply to rays that leave a surface.
  Vectors geometricNormals{};  ///< The normal of the triangle that each ray leaves.
  float maxDecalGap = 0;  ///< The greatest height above that triangle at which a hit can count as a decal.
};

/// The intersection of a ray with a triangle.
struct RayHit {
  std::uint32_t triangle = kNoTriangle;  ///< The ground's two triangles follow those of the mesh.
  glm::vec2 barycentrics{};              ///< The weights of the second and third corners.
  float distance = 0;
  bool isFront = false;  ///< Whether the ray hit the triangle's front face.
};

/// One RayHit for each lane of a batch. In a lane whose triangle is kNoTriangle, the other values are
/// meaningless.
struct alignas(64) RayHits {
  RayBatch::Lanes<std::uint32_t> triangles;
  RayBatch::Lanes<float> u, v, distances;
  RayBatch::Lanes<float> facings;  ///< Negative where a ray hit a front face.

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

/// An any-hit callback, which returns whether a ray stops at a triangle that it hits. Hits are reported in no
/// particular order. An empty filter stops rays at every triangle.
using HitFilter = std::function<bool(std::size_t lane, const RayHit& hit)>;

/// A BVH over a model's triangles and the ground, which any thread may query. All use of Embree goes through
/// this class.
class RayScene {
 public:
  /// Returns Embree's version, or nothing if the library was built without Embree.
  static std::optional<std::string> version();

  /// Builds the BVH. `model` must outlive the scene.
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

  /// Returns the bounding box of the model, without the ground.
  [[nodiscard]] const Aabb& modelBounds() const { return modelBounds_; }

  /// Returns the closest hit of each ray that `stops` accepts. The rays should be coherent.
  [[nodiscard]] RayHits firstHits(const RayBatch& rays, const HitFilter& stops) const;

  /// Returns a mask in which bit i is set if ray i has any hit that `stops` accepts.
  [[nodiscard]] std::uint32_t findOccluded(const RayBatch& rays, const HitFilter& stops) const;

  /// Returns the closest hit of one ray that `stops` accepts; the filter sees it as lane 0. For incoherent
  /// rays, single queries are faster than batches.
  [[nodiscard]] RayHit firstHit(const Ray& ray, const HitFilter& stops) const;

  /// Returns whether one ray has any hit that `stops` accepts; the filter sees it as lane 0.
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
