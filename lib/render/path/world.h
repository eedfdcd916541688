#pragma once

#include "render/path/emissive_triangles.h"
#include "render/path/punctual_lights.h"
#include "render/path/sobol_sampler.h"
#include "render/trace/visibility.h"

namespace ssao::path {

/// What paths need of a model, whatever its light. It stays where it is made.
struct ModelData {
  /// Both must outlive it.
  ModelData(const Model& model, const Mipmaps& mipmaps, const SurfaceSettings& settings)
      : materials(model, mipmaps, settings), emissiveTriangles(model, materials) {}
  ModelData(const ModelData&) = delete;
  ModelData& operator=(const ModelData&) = delete;
  ~ModelData() = default;

  MaterialEvaluator materials;
  EmissiveTriangles emissiveTriangles;
};

/// All light but the model's own glow, in model space.
struct Lighting {
  const EnvironmentLight* environment = nullptr;
  glm::mat3 toEnvironment{1};
  float ambient = 0;  ///< In place of a panorama. This and the lamps have the exposure in them.
  std::vector<PunctualLight> punctualLights = {};
  float exposure = 1;
  std::optional<Ground> ground = {};
  float groundAlbedo = kGroundAlbedo;
  std::vector<bool> isCutAway = {};  ///< For each triangle, whether light passes it; or empty.
};

/// A ray, and how wide the beam is that it stands for.
struct RayCone {
  Ray ray;
  float width = 0;
  float spread = 0;             ///< For each unit of its length.
  glm::vec3 geometricNormal{};  ///< Of the face that it leaves.
  int channel = -1;             ///< The one that dispersion has left of it.
  glm::vec3 absorption{};       ///< Of the solid that it runs in.
};

/// Where a beam meets a surface.
struct Vertex {
  glm::vec3 position{};
  glm::vec3 geometricNormal{};  ///< The triangle's normal, on the side of the eye.
  glm::vec3 toEye{};
  float rayOffset = 0;  ///< How far from the surface a ray starts.
  float width = 0;
  MaterialParams params = {};
  glm::vec3 emission{};
  const Material* material = nullptr;  ///< Null for the ground.
  bool isFront = true;

  [[nodiscard]] bool isUnlit() const { return material != nullptr && material->isUnlit; }
};

/// The scene as rays meet it. Any thread may ask.
class World {
 public:
  /// The first two must outlive it.
  World(const Occluders& occluders, const ModelData& modelData, Lighting lighting);

  [[nodiscard]] const RayScene& scene() const { return occluders_.scene(); }
  [[nodiscard]] const ModelData& modelData() const { return modelData_; }
  [[nodiscard]] const Lighting& lighting() const { return lighting_; }

  /// `weights` are for the textures; without them, those go by the beam's width.
  [[nodiscard]] Vertex makeVertex(const RayCone& cone, const RayHit& hit,
                                  const UvFootprint* footprint = nullptr) const;

  /// The beam that leaves a vertex. One that its normals would send to the wrong side of the facet is
  /// mirrored in that.
  [[nodiscard]] RayCone spawnRay(const RayCone& arriving, const Vertex& vertex, const glm::vec3& direction,
                                 bool isTransmitted) const;

  /// Its first hit. What is there only in part stops that share of the paths.
  [[nodiscard]] RayHit intersectStochastic(const RayCone& cone, const SobolSampler& sampler) const;

  /// Its first hit that is there at all and none of `passed`, as an eye would see it; and how much of that is
  /// there.
  [[nodiscard]] std::pair<RayHit, float> intersectVisible(const RayCone& cone,
                                                          std::span<const std::uint32_t> ignored) const;

  /// The light that gets along it without a turn. With `throughSolids`, as if those did not refract.
  [[nodiscard]] glm::vec3 transmittance(const RayCone& cone, bool throughSolids) const;

  [[nodiscard]] LightSample evaluateEnvironment(const glm::vec3& direction) const;

 private:
  [[nodiscard]] float coverage(const RayCone& cone, const RayHit& hit, float maxDecalGap) const;
  [[nodiscard]] RayHit findTopCoplanarHit(const RayCone& cone, RayHit hit,
                                          std::span<const std::uint32_t> ignored) const;

  const Occluders& occluders_;
  const Model& model_;
  const ModelData& modelData_;
  Lighting lighting_;
  bool isFullyOpaque_;  ///< Every triangle of the model stops every ray.
};

/// Beer's law, for the way to a vertex. A solid that is left and was never entered has been there all along.
glm::vec3 volumeTransmittance(const World& world, const RayCone& cone, const Vertex& vertex, float distance);

}  // namespace ssao::path
