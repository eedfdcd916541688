// Ray tracing against a model: rays, hits, and the BVH that Embree builds.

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
  std::uint32_t triangle = kNoTriangle;  ///< The model's number, which also identifies the instance.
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

/// A two-level BVH over a model's instances, which any thread may query. The BVH of an instanced mesh is
/// built when it is first needed, and all models with that mesh share it. All use of Embree goes through this
/// class.
class RayScene {
 public:
  /// Returns Embree's version, or nothing if the library was built without Embree.
  static std::optional<std::string> version();

  /// Frees the BVHs that meshes keep for later models. Call it before ending oneTBB's threads.
  static void dropSharedBvhs();

  /// Builds the BVH. `model` must outlive the scene.
  explicit RayScene(const Model& model);
  RayScene(const RayScene&) = delete;
  RayScene& operator=(const RayScene&) = delete;
  ~RayScene();

  [[nodiscard]] const Model& model() const { return model_; }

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
  struct State;
  const Model& model_;
  Aabb modelBounds_;
  std::unique_ptr<State> state_;
};

}  // namespace ssao
