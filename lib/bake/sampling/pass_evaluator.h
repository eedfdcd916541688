#pragma once

#include <variant>

#include "bake/sampling/cage_projection.h"
#include "bake/sampling/curvature.h"
#include "bake/sampling/irradiance_baker.h"
#include "core/settings/settings.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::bake {

/// What a model's textures need besides the passes. A finish has roughness in green and metal in blue.
enum class ExtraMap { TargetAlpha, Coverage, MetallicRoughness, Emission };

using MapKind = std::variant<Pass, ExtraMap>;

int channelCountOf(const MapKind& kind);

/// The brightest emission of the model, and at least 1. Extra::Emission is divided by it, so that it fits a
/// PNG.
float maxEmissionStrength(const Model& model);

/// Whether it takes random rays, and so has noise.
bool isTraced(const MapKind& kind);

/// Measures any quantity for places of a model: there, or where they lead on a detailed model.
class PassEvaluator {
 public:
  /// The models must outlive it. `detail` may have none. Throws SceneError as a Projection does.
  PassEvaluator(const Model& model, const HighPoly& highPoly, const Settings& settings);

  /// Of the model that the places lie on.
  [[nodiscard]] const RayBaker& target() const { return target_; }

  /// In the file's units; nothing without a detailed model.
  [[nodiscard]] std::optional<double> cage() const;

  /// That of the panorama's file, once irradiance is prepared.
  [[nodiscard]] std::string environmentHash() const {
    return irradiance_ ? irradiance_->environmentHash() : "";
  }

  /// Must come before a quantity is measured over a set of UVs.
  void prepare(const MapKind& kind, std::size_t uvSet);

  /// From any thread. Colours are linear, and normals in the tangent space of those UVs.
  [[nodiscard]] std::vector<BakedValue> evaluate(std::span<const BakePoint> points, const MapKind& kind,
                                                 VisibilityParams params) const;

 private:
  [[nodiscard]] const RayBaker& source() const { return highPoly_ ? *highPoly_ : target_; }
  [[nodiscard]] glm::vec3 toTargetAxes(const glm::vec3& direction) const {
    return projection_ ? projection_->toTargetAxes(direction) : direction;
  }

  /// `found` is the place on the source that `site` leads to.
  [[nodiscard]] glm::vec3 evaluateSurface(const BakePoint& point, const BakePoint& sourcePoint,
                                          const MapKind& kind, float radius) const;
  [[nodiscard]] glm::vec3 toTangentSpace(const BakePoint& point, const glm::vec3& normal) const;

  [[nodiscard]] std::vector<BakedValue> trace(std::span<const BakePoint> sourcePoints, Pass pass,
                                              const VisibilityParams& params) const {
    return pass == Pass::Irradiance ? irradiance_->trace(sourcePoints, params)
                                    : source().trace(sourcePoints, pass, params);
  }

  Settings settings_;
  float emissionStrength_ = 1;
  glm::mat3 toEnvironment_;
  RayBaker target_;
  std::optional<RayBaker> highPoly_;
  std::optional<CageProjection> projection_;
  std::unique_ptr<Mipmaps> mipmaps_;
  std::unique_ptr<CurvatureField> curvature_;
  std::unique_ptr<IrradianceBaker> irradiance_;
  std::optional<std::size_t> tangentUvSet_;
  Buffer<glm::vec4> tangents_;  ///< For each corner.
};

}  // namespace ssao::bake
