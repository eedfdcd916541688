#include "render/path/integrator.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ssao::path {
namespace {

/// Returns the MIS weight of a sample that was drawn with `pdf`, when the other technique would have drawn it
/// with `otherPdf`. This is the power heuristic with an exponent of 2 (Veach and Guibas 1995).
float powerHeuristic(float pdf, float otherPdf) {
  constexpr float kMaxRatio = 1e15F;  // Keeps the square within the range of floats.
  return 1 / (1 + squared(std::min(otherPdf / pdf, kMaxRatio)));
}

/// The BSDF sample that gave a path its direction. It determines the MIS weight of any light that the path
/// hits.
struct LastBsdfSample {
  glm::vec3 direction;
  float pdf;                  ///< 0 after a mirror or a refraction, which light sampling cannot follow.
  float typeProbability = 1;  ///< The probability with which that vertex sampled each type of light.
  float distance = 0;         ///< How far the path has travelled since that vertex.

  /// Returns the MIS weight of a light that light sampling would have chosen with `lightPdf`.
  [[nodiscard]] float misWeight(float lightPdf) const {
    return pdf > 0 ? powerHeuristic(pdf, lightPdf * typeProbability) : 1;
  }
};

// Salts for SobolSampler::hashed1D(). Alpha tests use the triangle's index as their salt, and these values
// are not valid indices.
constexpr std::uint32_t kDispersionSalt = kNoTriangle;
constexpr std::uint32_t kRouletteSalt = kNoTriangle - 1;
constexpr std::uint32_t kLightSampleSalt = kNoTriangle - 2;

}  // namespace

Integrator::Integrator(const World& world, float maxRadiance) : world_(world), maxRadiance_(maxRadiance) {
  if (world.lighting().environment != nullptr && world.lighting().environment->needsSampling())
    lightTypes_.push_back(kEnvironment);
  if (!world.modelData().emissiveTriangles.empty()) lightTypes_.push_back(kEmissive);
  if (!world.lighting().punctualLights.empty()) lightTypes_.push_back(kPunctual);
  typeProbability_ = 1 / static_cast<float>(std::max<std::size_t>(lightTypes_.size(), 1));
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

  // Sample a direction toward a light of the given type.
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

  // Evaluate the BSDF, and weight the sample against BSDF sampling. A BSDF sample can never hit a punctual
  // light.
  const Bsdf::Evaluation value = bsdf.evaluate(light.direction);
  if (!(maxComponent(value.diffuse + value.specular) > 0)) return;
  const float pdf = light.pdf * typeProbability;
  const float misWeight = type == kPunctual ? 1 : powerHeuristic(pdf, value.pdf * nonDeltaProbability);
  glm::vec3 arriving = light.radiance * (misWeight / pdf);
  if (type != kEmissive && vertex.material == nullptr) sum.unshadowed += value.diffuse * arriving;

  // Trace the shadow ray.
  const bool isTransmitted = glm::dot(light.direction, normal) < 0;
  RayCone shadow = world_.spawnRay(cone, vertex, light.direction, isTransmitted);
  if (light.distance < shadow.ray.length) {
    // If spawnRay() had to mirror the direction, the ray no longer points at the emissive triangle.
    if (type == kEmissive && shadow.ray.direction != light.direction) return;
    // Aim the ray again from its offset origin, and end it short of the light and of any duplicate of its
    // face.
    const glm::vec3 toLight = vertex.position + shadow.ray.direction * light.distance - shadow.ray.origin;
    const auto length = static_cast<float>(glm::length(glm::dvec3(toLight)));
    shadow.ray = {.origin = shadow.ray.origin,
                  .direction = toLight / length,
                  .length = length * 0.999F - 2 * vertex.rayOffset};
  }
  // No path can find a punctual light through a refracting solid, so that light passes straight through.
  if (shadow.ray.length > 0) arriving *= world_.transmittance(shadow, /*throughSolids=*/type == kPunctual);
  sum.diffuse += value.diffuse * arriving;
  sum.specular += value.specular * arriving;
}

glm::vec3 Integrator::sampleOneLight(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                     float nonDeltaProbability, glm::vec2 u) const {
  const float scaled = u.y * static_cast<float>(lightTypes_.size());
  PathRadiance sum;
  sampleLight(lightTypes_[static_cast<std::size_t>(scaled)], typeProbability_, cone, vertex, bsdf,
              nonDeltaProbability, {u.x, glm::fract(scaled)}, sum);
  return sum.diffuse + sum.specular;
}

PathRadiance Integrator::estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                          int bouncesLeft, SobolSampler& sampler) const {
  // Direct light matters most at the first vertex, so take one sample of every type of light.
  PathRadiance sum;
  for (const LightType type : lightTypes_)
    sampleLight(type, /*typeProbability=*/1, cone, vertex, bsdf, /*nonDeltaProbability=*/1, sampler.next2D(),
                sum);

  // Continue by the non-delta lobes. The diffuse and the specular ones both receive the light that it finds.
  Path path = {.cone = cone, .bouncesLeft = bouncesLeft};
  if (const auto first = scatter(world_, path, vertex, bsdf, LobeWeights(), sampler.next2D())) {
    const glm::vec3 arriving = tracePath(path, *first, sampler) / first->pdf;
    sum.diffuse += first->value.diffuse * arriving;
    sum.specular += first->value.specular * arriving;
    // On the ground, also record what this direction would see if the model were not there.
    if (vertex.material == nullptr) {
      const LightSample environment = world_.evaluateEnvironment(first->direction);
      sum.unshadowed += first->value.diffuse * environment.radiance *
                        (powerHeuristic(first->pdf, environment.pdf) / first->pdf);
    }
  }
  return std::isfinite(mean(sum.diffuse + sum.specular + sum.unshadowed)) ? sum : PathRadiance();
}

glm::vec3 Integrator::tracePath(Path path, const Scattering& first, SobolSampler& sampler) const {
  // Crossing glass does not count as a bounce, so it needs a limit of its own.
  constexpr int kMaxGlassCrossings = 64;
  // A shadow ray must cross a whole stack of panes. Behind this many, lights are therefore sampled only about
  // as often as the path scatters.
  constexpr int kPanesLitInFull = 4;
  // Russian roulette starts when a path's contribution to the result falls below this.
  constexpr float kRouletteThreshold = 0.5F;

  const float weight = maxComponent(path.throughput);
  path.throughput = glm::vec3(1);
  LastBsdfSample last = {.direction = first.direction, .pdf = first.pdf};
  int panesCrossed = 0;
  glm::vec3 sum(0);
  for (int step = 0, maxSteps = path.bouncesLeft + kMaxGlassCrossings; step <= maxSteps; ++step) {
    // Adds light that the ray has hit, weighted against light sampling. Direct light is never clamped.
    const auto addEmitted = [&](const glm::vec3& radiance, float lightPdf) {
      const glm::vec3 light = path.throughput * radiance * last.misWeight(lightPdf);
      sum += step == 0 ? light : clampFirefly(light, weight);
    };

    // Find the next surface. If there is none, add the environment and stop.
    const RayHit hit = world_.intersectStochastic(path.cone, sampler);
    if (hit.triangle == kNoTriangle) {
      const LightSample environment = world_.evaluateEnvironment(last.direction);
      addEmitted(environment.radiance, environment.pdf);
      break;
    }
    Vertex vertex = arriveAt(world_, path, hit);
    last.distance += hit.distance;

    // Add the surface's emission.
    if (vertex.emission != glm::vec3(0))
      addEmitted(vertex.emission,
                 world_.modelData().emissiveTriangles.pdf(hit.triangle, last.distance,
                                                          glm::dot(vertex.geometricNormal, vertex.toEye)));

    // Stop at an unlit surface, or when the bounces are used up and the surface cannot be crossed.
    if (vertex.isUnlit() || (path.bouncesLeft == 0 && vertex.params.transmission == 0)) break;

    // At the first dispersive solid, continue with one random colour channel at three times the weight.
    if (disperses(world_, path, vertex)) {
      vertex = keepOneChannel(world_, path, static_cast<int>(3 * sampler.hashed1D(kDispersionSalt)), hit);
      path.throughput *= 3;
    }

    // Find the lobes that the path may still take.
    const Bsdf bsdf(vertex.params, vertex.toEye);
    const LobeWeights lobes = weighLobes(path, vertex, bsdf);
    if (!(lobes.total > 0)) break;

    // Sample one light (next-event estimation).
    const float nonDeltaProbability = lobes.nonDelta / lobes.total;
    const float lightProbability = panesCrossed < kPanesLitInFull ? 1 : std::max(nonDeltaProbability, 0.05F);
    if (lobes.nonDelta > 0 && !lightTypes_.empty() && sampler.hashed1D(kLightSampleSalt) < lightProbability) {
      const glm::vec3 light = sampleOneLight(path.cone, vertex, bsdf, nonDeltaProbability, sampler.next2D());
      sum += clampFirefly(path.throughput * light / lightProbability, weight);
    }

    // Sample the BSDF for the next ray. Shadow rays also pass straight through thin walls, so the last
    // sample's MIS weight still applies beyond one.
    const std::optional<Scattering> next = scatter(world_, path, vertex, bsdf, lobes, sampler.next2D());
    if (!next) break;
    if (next->isStraight) {
      ++panesCrossed;
    } else {
      last = {.direction = next->direction, .pdf = next->pdf, .typeProbability = typeProbability_};
    }

    // Play Russian roulette (Arvo and Kirk 1990). The square root lets more paths survive, because ending one
    // early costs more in noise than it saves in time.
    const float survival =
        std::min(std::sqrt(maxComponent(path.throughput) * weight / kRouletteThreshold), 1.0F);
    if (!(sampler.hashed1D(kRouletteSalt) < survival)) break;
    path.throughput /= survival;
  }
  return sum;
}

}  // namespace ssao::path
