#pragma once

#include "bake/sampling/gauge.h"
#include "core/base/parallel.h"
#include "render/light/panorama.h"
#include "render/path/integrator.h"

namespace ssao::bake {

/// Measures the light that gets to places of a model, from any thread: 1 under an open sky of 1.
class Lightmap {
 public:
  /// The first two must outlive it. `toSky` leads from the model's axes to the panorama's. Throws FileError
  /// for the panorama.
  Lightmap(const Gauge& gauge, const Mipmaps& mipmaps, const Settings& settings, const glm::mat3& toSky);
  Lightmap(const Lightmap&) = delete;
  Lightmap& operator=(const Lightmap&) = delete;
  ~Lightmap() = default;

  /// Of the panorama's file.
  [[nodiscard]] const std::string& hash() const { return panorama_.hash; }

  [[nodiscard]] std::vector<Measure> measure(std::span<const Site> sites,
                                             const VisibilityParams& params) const;

 private:
  const Gauge& gauge_;
  int bounces_;
  Panorama panorama_;
  path::SkyLight sky_;
  path::Subject subject_;
  path::World world_;
  path::Integrator integrator_;
};

}  // namespace ssao::bake
