// The scene as the path tracer sees it: ray queries, the materials at their hits, and the lights.

#pragma once

#include "render/path/emissive_triangles.h"
#include "render/path/punctual_lights.h"
#include "render/path/sobol_sampler.h"
#include "render/trace/visibility.h"

namespace ssao::path {

/// The path tracer's data about a model that does not depend on the lighting. It cannot be copied or moved,
/// because one member refers to the other.
struct ModelData {
  /// `model` and `mipmaps` must outlive this object.
  ModelData(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings)
      : materials(model, mipmaps, settings), emissiveTriangles(model, materials) {}
  ModelData(const ModelData&) = delete;
  ModelData& operator=(const ModelData&) = delete;
  ~ModelData() = default;

  MaterialEvaluator materials;
  EmissiveTriangles emissiveTriangles;
};

/// All light sources except the model's emissive materials, in model space, and the ground.
struct Lighting {
  const EnvironmentLight* environment = nullptr;  ///< Null if there is no environment map.
  glm::mat3 toEnvironment{1};                     ///< Rotates from model space to the map's axes.
  float ambient = 0;                              ///< The radiance of a uniform sky, if there is no map.
  std::vector<PunctualLight> punctualLights = {};
  float exposure = 1;  ///< A linear factor, already applied to `ambient` and `punctualLights`.
  std::optional<Ground> ground = {};
  float groundAlbedo = kGroundAlbedo;
  std::vector<bool> isCutAway = {};  ///< Whether light passes through each triangle. May be empty.
};

/// A ray with a width that grows along it, for choosing mip levels, and the state that it carries between
/// hits.
struct RayCone {
  Ray ray;
  float width = 0;              ///< The width at the origin, in model units.
  float spread = 0;             ///< The growth of the width per unit of length.
  glm::vec3 geometricNormal{};  ///< The normal of the face that the ray leaves.
  int channel = -1;             ///< The one colour channel left after dispersion, or -1 for all.
  glm::vec3 absorption{};       ///< The absorption coefficient of the solid that the ray is in.
};

/// A vertex of a path: the point where a ray hits a surface, with its evaluated material.
struct Vertex {
  glm::vec3 position{};
  glm::vec3 geometricNormal{};  ///< The triangle's normal, on the side that the ray came from.
  glm::vec3 toEye{};
  float rayOffset = 0;  ///< How far from the surface new rays start.
  float width = 0;      ///< The width of the ray cone here.
  MaterialParams params = {};
  glm::vec3 emission{};
  const Material* material = nullptr;  ///< Null for the ground.
  bool isFront = true;

  [[nodiscard]] bool isUnlit() const { return material != nullptr && material->isUnlit; }
};

/// Answers the path tracer's ray queries. Any thread may call it.
class World {
 public:
  /// `occluders` and `modelData` must outlive this object.
  World(const Occluders& occluders, const ModelData& modelData, Lighting lighting);

  [[nodiscard]] const RayScene& scene() const { return occluders_.scene(); }
  [[nodiscard]] const ModelData& modelData() const { return modelData_; }
  [[nodiscard]] const Lighting& lighting() const { return lighting_; }

  /// Evaluates the surface at a hit. Textures are filtered over `footprint`, or over the cone's width if it
  /// is null.
  [[nodiscard]] Vertex makeVertex(const RayCone& cone, const RayHit& hit,
                                  const UvFootprint* footprint = nullptr) const;

  /// Returns the ray that leaves `vertex` in `direction`, on the far side of the surface if `isTransmitted`.
  /// If the shading normal sends the direction to the wrong side of the triangle, it is mirrored in the
  /// triangle's plane.
  [[nodiscard]] RayCone spawnRay(const RayCone& arriving, const Vertex& vertex, const glm::vec3& direction,
                                 bool isTransmitted) const;

  /// Returns the first hit of a path's ray. A partly transparent surface stops the ray with a probability
  /// equal to its coverage.
  [[nodiscard]] RayHit intersectStochastic(const RayCone& cone, const SobolSampler& sampler) const;

  /// Returns the first hit that the camera would see along a ray, and its coverage. Surfaces with no coverage
  /// and triangles in `ignored` are skipped.
  [[nodiscard]] std::pair<RayHit, float> intersectVisible(const RayCone& cone,
                                                          std::span<const std::uint32_t> ignored) const;

  /// Returns the fraction of light that travels the length of a shadow ray in a straight line. If
  /// `throughSolids` is set, solid glass lets light through as if it did not refract.
  [[nodiscard]] glm::vec3 transmittance(const RayCone& cone, bool throughSolids) const;

  /// Returns the radiance from the environment in a model-space direction, with the exposure applied, and the
  /// pdf with which light sampling chooses that direction.
  [[nodiscard]] LightSample evaluateEnvironment(const glm::vec3& direction) const;

 private:
  /// Returns the fraction of rays that interact with the surface at `hit`; see Occluders::opacityAtHit().
  [[nodiscard]] float coverage(const RayCone& cone, const RayHit& hit, float maxDecalGap) const;
  /// Returns the hit that the rasteriser would draw, among the faces that are coplanar with `hit`.
  [[nodiscard]] RayHit findTopCoplanarHit(const RayCone& cone, RayHit hit,
                                          std::span<const std::uint32_t> ignored) const;

  const Occluders& occluders_;
  const Model& model_;
  const ModelData& modelData_;
  Lighting lighting_;
  bool isFullyOpaque_;  ///< Whether every triangle of the model stops every ray.
};

}  // namespace ssao::path
