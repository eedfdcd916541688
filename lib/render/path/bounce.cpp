#include "render/path/bounce.h"

#include <algorithm>
#include <cmath>
#include <glm/exponential.hpp>

namespace ssao::path {

Vertex arriveAt(const World& world, Path& path, const RayHit& hit, const UvFootprint* footprint) {
  Vertex vertex = world.makeVertex(path.cone, hit, footprint);
  // This is the Beer-Lambert law. A ray that leaves a solid that it never entered was inside all along.
  const glm::vec3& absorption = vertex.params.isInside
                                    ? world.modelData().materials.absorption(*vertex.material)
                                    : path.cone.absorption;
  if (absorption != glm::vec3(0)) path.throughput *= glm::exp(-absorption * hit.distance);
  return vertex;
}

bool disperses(const World& world, const Path& path, const Vertex& vertex) {
  return vertex.params.isSolid && path.cone.channel < 0 &&
         world.modelData().materials.dispersion(*vertex.material) > 0;
}

Vertex keepOneChannel(const World& world, Path& path, int channel, const RayHit& hit,
                      const UvFootprint* footprint) {
  path.cone.channel = channel;
  path.throughput *= glm::mat3(1)[channel];
  return world.makeVertex(path.cone, hit, footprint);
}

void followDeltaLobe(const World& world, Path& path, const Vertex& vertex, const Bsdf::DeltaLobe& lobe,
                     float odds) {
  const bool isTransmitted = lobe.kind != Bsdf::DeltaLobe::kReflected;
  path.cone = world.spawnRay(path.cone, vertex, lobe.direction, isTransmitted);
  path.throughput *= lobe.weight * odds;
  if (countsAsBounce(vertex, lobe)) --path.bouncesLeft;
}

LobeWeights weighLobes(const Path& path, const Vertex& vertex, const Bsdf& bsdf) {
  // Rough glass is crossed for free, like clear glass. Under a tenth of its albedo is diffuse.
  const bool isRoughGlass =
      bsdf.hasRoughTransmission() && mean(bsdf.diffuseAlbedo()) < 0.1F * bsdf.nonDeltaAlbedo();
  const float nonDelta = path.bouncesLeft > 0 || isRoughGlass ? bsdf.nonDeltaAlbedo() : 0;
  LobeWeights weights = {.nonDelta = nonDelta, .total = nonDelta, .nonDeltaCountsAsBounce = !isRoughGlass};
  for (std::size_t i = 0; i < bsdf.deltaLobes().size(); ++i) {
    const Bsdf::DeltaLobe& lobe = bsdf.deltaLobes()[i];
    if (path.bouncesLeft > 0 || !countsAsBounce(vertex, lobe)) weights.delta[i] = mean(lobe.weight);
    weights.total += weights.delta[i];
  }
  return weights;
}

std::optional<Scattering> scatter(const World& world, Path& path, const Vertex& vertex, const Bsdf& bsdf,
                                  const LobeWeights& weights, glm::vec2 u) {
  // Offer each delta lobe its share of the weight that remains.
  float remaining = weights.total;
  for (std::size_t i = 0; i < bsdf.deltaLobes().size(); ++i) {
    const float weight = weights.delta[i];
    if (weight > 0 && chooseAndRemap(u.y, weight / std::max(remaining, weight))) {
      const Bsdf::DeltaLobe& lobe = bsdf.deltaLobes()[i];
      followDeltaLobe(world, path, vertex, lobe, weights.total / weight);
      return Scattering{.direction = path.cone.ray.direction,
                        .isStraight = lobe.kind == Bsdf::DeltaLobe::kStraight};
    }
    remaining -= weight;
  }

  // None was chosen, so sample the non-delta lobes.
  const std::optional<glm::vec3> direction = weights.nonDelta > 0 ? bsdf.sample(u) : std::nullopt;
  if (!direction) return std::nullopt;
  const Bsdf::Evaluation value = bsdf.evaluate(*direction);
  const float pdf = value.pdf * weights.nonDelta / weights.total;
  if (!(pdf > 0)) return std::nullopt;
  const bool isTransmitted = glm::dot(*direction, vertex.params.frame[2]) < 0;
  path.cone = world.spawnRay(path.cone, vertex, *direction, isTransmitted);
  // A wide lobe gives a wide cone, so that textures are read no more finely than it needs.
  path.cone.spread = std::max(path.cone.spread, std::min(0.15F / std::sqrt(value.pdf), 0.3F));
  path.throughput *= (value.diffuse + value.specular) / pdf;
  if (weights.nonDeltaCountsAsBounce) --path.bouncesLeft;
  return Scattering{.direction = *direction, .value = value, .pdf = pdf};
}

}  // namespace ssao::path
