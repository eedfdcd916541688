// Evaluates any kind of baked map at points of a model, projecting them onto a high-poly model if there is
// one.
#pragma once

#include <variant>

#include "bake/sampling/cage_projection.h"
#include "bake/sampling/curvature.h"
#include "bake/sampling/irradiance_baker.h"
#include "core/settings/settings.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao::bake {

/// The maps that a baked model may need in addition to the passes that a user can ask for.
enum class ExtraMap {
  TargetAlpha,        ///< The alpha of the target's own colour texture and vertex colours.
  Coverage,           ///< 1 where the high-poly surface is present, and 0 in its cut-outs.
  MetallicRoughness,  ///< Roughness in green and metalness in blue, as in glTF.
  Emission,           ///< The emission, divided by maxEmissionStrength().
};

using MapKind = std::variant<Pass, ExtraMap>;

int channelCountOf(const MapKind& kind);

/// Returns the model's brightest emission, but at least 1. ExtraMap::Emission is divided by this value, so
/// that it fits into a PNG.
float maxEmissionStrength(const Model& model);

/// Returns whether a kind of map is computed with random rays, and therefore has noise.
bool isTraced(const MapKind& kind);

/// Evaluates maps at points of the target model. The values come from the source model, which is the
/// high-poly model if there is one, and otherwise the target itself.
class PassEvaluator {
 public:
  /// `highPoly.model` may be null. Both models must outlive the evaluator. Throws SceneError if they are in
  /// different places.
  PassEvaluator(const Model& model, const HighPoly& highPoly, const Settings& settings);

  /// Returns the baker of the model on which the points lie.
  [[nodiscard]] const RayBaker& target() const { return target_; }

  /// Returns the cage distance in the units of the target's file, or nothing if there is no high-poly model.
  [[nodiscard]] std::optional<double> cage() const;

  /// Returns the hash of the environment map's file. It is empty until irradiance has been prepared.
  [[nodiscard]] std::string environmentHash() const {
    return irradiance_ ? irradiance_->environmentHash() : "";
  }

  /// Builds what evaluate() needs for a kind of map, such as mipmaps or the tangents of `uvSet`. Call it
  /// first.
  void prepare(const MapKind& kind, std::size_t uvSet);

  /// Returns the map's value at each point. Colours are linear, and normals are in the tangent space of the
  /// prepared UV set. Any thread may call it.
  [[nodiscard]] std::vector<BakedValue> evaluate(std::span<const BakePoint> points, const MapKind& kind,
                                                 VisibilityParams params) const;

 private:
  [[nodiscard]] const RayBaker& source() const { return highPoly_ ? *highPoly_ : target_; }
  [[nodiscard]] glm::vec3 toTargetAxes(const glm::vec3& direction) const {
    return projection_ ? projection_->toTargetAxes(direction) : direction;
  }

  /// Evaluates a map that needs no random rays. `sourcePoint` is the projection of `point` onto the source.
  [[nodiscard]] glm::vec3 evaluateSurface(const BakePoint& point, const BakePoint& sourcePoint,
                                          const MapKind& kind, float radius) const;
  /// Converts a normal in the target's axes to the tangent space at `point`.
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
  std::optional<std::size_t> tangentUvSet_;  ///< The UV set for which `tangents_` was prepared.
  Buffer<glm::vec4> tangents_;               ///< The tangent at each corner of the target.
};

}  // namespace ssao::bake
