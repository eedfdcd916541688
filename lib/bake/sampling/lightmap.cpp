#include "bake/sampling/lightmap.h"

#include "core/settings/settings.h"

namespace ssao::bake {
namespace {

path::Lighting lightingOf(const Gauge& gauge, const Settings& settings, const path::SkyLight& sky,
                          const glm::mat3& toSky) {
  const auto exposure = static_cast<float>(std::exp2(settings.lighting.exposure));
  return {&sky, toSky, 0, path::lampsOf(gauge.model(), exposure), exposure, gauge.scene().ground()};
}

}  // namespace

Lightmap::Lightmap(const Gauge& gauge, const Mipmaps& mipmaps, const Settings& settings,
                   const glm::mat3& toSky)
    : gauge_(gauge),
      bounces_(settings.occlusion.bounces),
      panorama_(settings.lighting.environment ? loadPanorama(*settings.lighting.environment)
                                              : Panorama{SkyMap(1)}),
      sky_(std::move(panorama_.radiance)),
      subject_(gauge.model(), mipmaps, settings.surface),
      world_(gauge.occluders(), subject_, lightingOf(gauge, settings, sky_, toSky)),
      integrator_(world_, settings.occlusion.blur == Blur::None ? std::numeric_limits<float>::infinity()
                                                                : path::kBrightestFilteredPath) {}

std::vector<Measure> Lightmap::measure(std::span<const Site> sites, const VisibilityParams& params) const {
  constexpr int kRaysForBuried = 4;
  std::vector<Measure> measures =
      gauge_.measure(sites, Pass::Ao, {params.radius, kRaysForBuried, params.seed});
  for (std::size_t i = 0; i < sites.size(); ++i) {
    throwIfStopped();
    const Site& site = sites[i];
    const glm::vec3 normal = gauge_.normalAt(site);
    const path::Beam beam = {{{}, -normal}, site.width};
    path::Vertex vertex = world_.vertexAt(beam, {site.triangle, site.weights, 0, !gauge_.isOnBack(site)});
    vertex.look = {.frame = path::frameOf(normal), .specular = 0};
    const path::Bsdf white(vertex.look, normal);
    glm::vec3 sum(0);
    for (int index = 0; index < params.samples; ++index) {
      path::Sequence sequence(site.place, index, params.samples, params.seed);
      const glm::vec3 light = integrator_.gather(beam, vertex, white, bounces_, sequence).diffuse;
      if (std::isfinite(path::mean(light))) sum += light;
    }
    measures[i].value = sum / static_cast<float>(params.samples);
  }
  return measures;
}

}  // namespace ssao::bake
