#include "render/path/integrator.h"

namespace ssao::path {
namespace {

/// In radians: a beam that stands for a lobe, whose textures are read no finer than that needs.
float coneSpreadForPdf(float pdf) {
  return std::min(0.15F / std::sqrt(pdf), 0.3F);
}

}  // namespace

Integrator::Integrator(const World& world, float maxRadiance) : world_(world), maxRadiance_(maxRadiance) {
  if (world.lighting().environment != nullptr && world.lighting().environment->needsSampling())
    lightTypes_.push_back(kEnvironment);
  if (!world.modelData().emissiveTriangles.empty()) lightTypes_.push_back(kEmissive);
  if (!world.lighting().punctualLights.empty()) lightTypes_.push_back(kPunctual);
}

float Integrator::LastBsdfSample::misWeight(float lightPdf) const {
  return pdf > 0 ? 1 / (1 + squared(std::min(lightPdf * typeProbability / pdf, 1e15F))) : 1;
}

glm::vec3 Integrator::clampFirefly(const glm::vec3& light, float weight) const {
  const float brightness = maxComponent(light) * weight;
  return brightness > maxRadiance_ ? light * (maxRadiance_ / brightness) : light;
}

void Integrator::sampleLight(LightType type, float typeProbability, const RayCone& cone, const Vertex& vertex,
                             const Bsdf& bsdf, float nonDeltaProbability, glm::vec2 u,
                             PathRadiance& sum) const {
  const Lighting& lighting = world_.lighting();
  const glm::vec3& normal = vertex.params.frame[2];
  LightSample light;
  if (type == kPunctual) {
    light = samplePunctualLights(lighting.punctualLights, vertex.position,
                                 bsdf.hasRoughTransmission() ? glm::vec3(0) : normal, u);
  } else {
    light = type == kEnvironment ? lighting.environment->sample(u)
                                 : world_.modelData().emissiveTriangles.sample(vertex.position, u);
    if (type == kEnvironment) light.direction = light.direction * lighting.toEnvironment;
    light.radiance *= lighting.exposure;
  }
  if (!(light.pdf > 0 && maxComponent(light.radiance) > 0)) return;
  const Bsdf::Evaluation value = bsdf.evaluate(light.direction);
  if (!(maxComponent(value.diffuse + value.specular) > 0)) return;
  const float pdf = light.pdf * typeProbability;
  const float weight =
      type == kPunctual ? 1 : 1 / (1 + squared(std::min(value.pdf * nonDeltaProbability / pdf, 1e15F)));
  glm::vec3 arriving = light.radiance * (weight / pdf);
  if (type != kEmissive && vertex.material == nullptr) sum.unshadowed += value.diffuse * arriving;

  RayCone shadow = world_.spawnRay(cone, vertex, light.direction, glm::dot(light.direction, normal) < 0);
  if (light.distance < shadow.ray.length) {
    if (type == kEmissive && shadow.ray.direction != light.direction) return;
    // It is aimed anew from where it starts, and ends short of the emitter and of its doubles.
    const glm::vec3 toLight = vertex.position + shadow.ray.direction * light.distance - shadow.ray.origin;
    const auto length = static_cast<float>(glm::length(glm::dvec3(toLight)));
    shadow.ray = {shadow.ray.origin, toLight / length, length * 0.999F - 2 * vertex.rayOffset};
  }
  // No path can find a lamp through a solid, so its light goes straight through.
  if (shadow.ray.length > 0) arriving *= world_.transmittance(shadow, type == kPunctual);
  sum.diffuse += value.diffuse * arriving;
  sum.specular += value.specular * arriving;
}

PathRadiance Integrator::estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                          int bouncesLeft, SobolSampler& sampler) const {
  PathRadiance sum;
  for (const LightType type : lightTypes_) sampleLight(type, 1, cone, vertex, bsdf, 1, sampler.next2D(), sum);
  const std::optional<glm::vec3> direction = bsdf.sample(sampler.next2D());
  const Bsdf::Evaluation value = direction ? bsdf.evaluate(*direction) : Bsdf::Evaluation();
  if (!direction || !(value.pdf > 0)) return sum;
  const bool isTransmitted = glm::dot(*direction, vertex.params.frame[2]) < 0;
  Path path = {world_.spawnRay(cone, vertex, *direction, isTransmitted),
               {value.pdf, 1, *direction},
               glm::vec3(1),
               bouncesLeft};
  path.cone.spread = std::max(cone.spread, coneSpreadForPdf(value.pdf));
  if (vertex.material == nullptr) {
    const LightSample environment = world_.evaluateEnvironment(*direction);
    sum.unshadowed +=
        value.diffuse * environment.radiance * (path.lastSample.misWeight(environment.pdf) / value.pdf);
  }
  const glm::vec3 arriving =
      tracePath(path, maxComponent(value.diffuse + value.specular) / value.pdf, sampler) / value.pdf;
  sum.diffuse += value.diffuse * arriving;
  sum.specular += value.specular * arriving;
  return sum;
}

/// `weight` is what the caller will multiply the result by.
glm::vec3 Integrator::tracePath(Path path, float weight, SobolSampler& sampler) const {
  constexpr int kMaxGlassCrossings = 64;  // Of glass, which count as no bounces.
  // Russian roulette (Arvo and Kirk 1990). A path lives in full while it has this much say, and below that by
  // its root: an early end costs more noise than it saves time.
  constexpr float kRouletteThreshold = 0.5F;
  glm::vec3 sum(0);
  for (int step = 0, maxSteps = path.bouncesLeft + kMaxGlassCrossings; step <= maxSteps; ++step) {
    const RayHit hit = world_.intersectStochastic(path.cone, sampler);
    const auto add = [&](const glm::vec3& light) { sum += step == 0 ? light : clampFirefly(light, weight); };
    if (hit.triangle == kNoTriangle) {
      const LightSample environment = world_.evaluateEnvironment(path.lastSample.direction);
      add(path.throughput * environment.radiance * path.lastSample.misWeight(environment.pdf));
      break;
    }
    Vertex vertex = world_.makeVertex(path.cone, hit);
    path.throughput *= volumeTransmittance(world_, path.cone, vertex, hit.distance);
    path.lastSample.distance += hit.distance;
    if (vertex.emission != glm::vec3(0)) {
      const float pdf = world_.modelData().emissiveTriangles.pdf(
          hit.triangle, path.lastSample.distance, glm::dot(vertex.geometricNormal, vertex.toEye));
      add(path.throughput * vertex.emission * path.lastSample.misWeight(pdf));
    }
    if (vertex.isUnlit() || (path.bouncesLeft == 0 && vertex.params.transmission == 0)) break;
    if (const float dispersion =
            vertex.params.isSolid ? world_.modelData().materials.dispersion(*vertex.material) : 0;
        dispersion > 0 && path.cone.channel < 0) {
      path.cone.channel = static_cast<int>(3 * sampler.hashed1D(kNoTriangle));
      path.throughput *= glm::mat3(3)[path.cone.channel];
      vertex = world_.makeVertex(path.cone, hit);
    }
    glm::vec3 light(0);
    const bool continues = scatter(vertex, Bsdf(vertex.params, vertex.toEye), path, sampler, light);
    sum += clampFirefly(light, weight);
    const float survival =
        std::min(std::sqrt(maxComponent(path.throughput) * weight / kRouletteThreshold), 1.0F);
    if (!continues || !(sampler.hashed1D(kNoTriangle - 1) < survival)) break;
    path.throughput /= survival;
  }
  return sum;
}

bool Integrator::scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, SobolSampler& sampler,
                         glm::vec3& light) const {
  // Crossing glass is no bounce, and nor is a reflection within it.
  const bool isFree =
      bsdf.hasRoughTransmission() && mean(bsdf.diffuseAlbedo()) < 0.1F * bsdf.nonDeltaAlbedo();
  const auto mayTake = [&](const Bsdf::DeltaLobe& lobe) {
    return path.bouncesLeft > 0 || lobe.kind != Bsdf::DeltaLobe::kReflected || vertex.params.isInside;
  };
  const float nonDeltaWeight = path.bouncesLeft > 0 || isFree ? bsdf.nonDeltaAlbedo() : 0;
  float total = nonDeltaWeight;
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) total += mayTake(lobe) ? mean(lobe.weight) : 0;
  if (!(total > 0)) return false;

  const float typeProbability = 1 / static_cast<float>(std::max<std::size_t>(lightTypes_.size(), 1));
  // A shadow ray crosses a whole stack of panes, so deep within one, lights are sampled only as often as
  // light scatters.
  constexpr int kPanesLitInFull = 4;
  const float lightSampleProbability =
      path.panesCrossed < kPanesLitInFull ? 1 : std::max(nonDeltaWeight / total, 0.05F);
  if (nonDeltaWeight > 0 && !lightTypes_.empty() &&
      sampler.hashed1D(kNoTriangle - 2) < lightSampleProbability) {
    glm::vec2 u = sampler.next2D();
    const float scaled = u.y * static_cast<float>(lightTypes_.size());
    u.y = glm::fract(scaled);
    PathRadiance sum;
    sampleLight(lightTypes_[static_cast<std::size_t>(scaled)], typeProbability, path.cone, vertex, bsdf,
                nonDeltaWeight / total, u, sum);
    light = path.throughput * (sum.diffuse + sum.specular) / lightSampleProbability;
  }

  glm::vec2 u = sampler.next2D();
  float rest = total;
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) {
    const float lobeWeight = mayTake(lobe) ? mean(lobe.weight) : 0;
    if (!chooseAndRemap(u.y, lobeWeight / std::max(std::exchange(rest, rest - lobeWeight), lobeWeight)) ||
        lobeWeight == 0)
      continue;
    path.throughput *= lobe.weight * (total / lobeWeight);
    path.cone = world_.spawnRay(path.cone, vertex, lobe.direction, lobe.kind != Bsdf::DeltaLobe::kReflected);
    if (lobe.kind == Bsdf::DeltaLobe::kStraight) ++path.panesCrossed;
    if (lobe.kind != Bsdf::DeltaLobe::kStraight) path.lastSample = {0, 1, path.cone.ray.direction};
    if (lobe.kind == Bsdf::DeltaLobe::kReflected && !vertex.params.isInside) --path.bouncesLeft;
    return true;
  }
  const std::optional<glm::vec3> direction = nonDeltaWeight > 0 ? bsdf.sample(u) : std::nullopt;
  if (!direction) return false;
  const Bsdf::Evaluation value = bsdf.evaluate(*direction);
  const float pdf = value.pdf * nonDeltaWeight / total;
  if (!(pdf > 0)) return false;
  path.throughput *= (value.diffuse + value.specular) / pdf;
  path.cone =
      world_.spawnRay(path.cone, vertex, *direction, glm::dot(*direction, vertex.params.frame[2]) < 0);
  path.cone.spread = std::max(path.cone.spread, coneSpreadForPdf(value.pdf));
  path.lastSample = {pdf, typeProbability, *direction};
  path.bouncesLeft -= isFree ? 0 : 1;
  return true;
}

}  // namespace ssao::path
