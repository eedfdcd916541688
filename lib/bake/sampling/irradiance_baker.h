#pragma once

#include "bake/sampling/ray_baker.h"
#include "core/base/parallel.h"
#include "render/light/environment_map.h"
#include "render/path/integrator.h"

namespace ssao::bake {

/// Measures the light that gets to places of a model, from any thread: 1 under an open sky of 1.
class IrradianceBaker {
 public:
  /// The first two must outlive it. `toEnvironment` leads from the model's axes to the panorama's. Throws
  /// FileError for the panorama.
  IrradianceBaker(const RayBaker& baker, const Mipmaps& mipmaps, const Settings& settings,
                  const glm::mat3& toEnvironment);
  IrradianceBaker(const IrradianceBaker&) = delete;
  IrradianceBaker& operator=(const IrradianceBaker&) = delete;
  ~IrradianceBaker() = default;

  /// Of the panorama's file.
  [[nodiscard]] const std::string& environmentHash() const { return environment_.hash; }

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
