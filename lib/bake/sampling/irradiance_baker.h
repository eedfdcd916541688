// Bakes lightmaps with the path tracer, for the `irradiance` pass.
#pragma once

#include "bake/sampling/ray_baker.h"
#include "core/base/parallel.h"
#include "render/light/environment_map.h"
#include "render/path/integrator.h"

namespace ssao::bake {

/// Computes the light that arrives at points of a model, scaled so that an unoccluded point under a uniform
/// environment of 1 gets the value 1.
class IrradianceBaker {
 public:
  /// `toEnvironment` rotates the model's axes to those of the environment map. `baker` and `mipmaps` must
  /// outlive this object. Throws FileError if the environment map cannot be loaded.
  IrradianceBaker(const RayBaker& baker, const Mipmaps& mipmaps, const Settings& settings,
                  const glm::mat3& toEnvironment);
  IrradianceBaker(const IrradianceBaker&) = delete;
  IrradianceBaker& operator=(const IrradianceBaker&) = delete;
  ~IrradianceBaker() = default;

  /// Returns the hash of the environment map's file.
  [[nodiscard]] const std::string& environmentHash() const { return environment_.hash; }

  /// Returns the irradiance at each point, from `params.samples` paths. Any thread may call it.
  [[nodiscard]] std::vector<BakedValue> trace(std::span<const BakePoint> points,
                                              const VisibilityParams& params) const;

 private:
  const RayBaker& baker_;
  int bounces_;
  EnvironmentMap environment_;
  path::EnvironmentLight sky_;
  path::ModelData pathModel_;
  path::World world_;
  path::Integrator integrator_;
};

}  // namespace ssao::bake
