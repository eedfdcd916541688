#include "render/path/integrator.h"

namespace ssao::path {
namespace {

/// Returns the spread, in radians, of a ray cone that was sampled with `pdf`. A wide lobe gives a wide cone,
/// so that textures are read no more finely than it needs.
float coneSpreadForPdf(float pdf) {
  return std::min(0.15F / std::sqrt(pdf), 0.3F);
}

/// Returns the MIS weight of a sample that was drawn with `pdf`, when the other technique would have drawn it
/// with `otherPdf`. This is the power heuristic with an exponent of 2 (Veach and Guibas 1995).
float powerHeuristic(float pdf, float otherPdf) {
  constexpr float kMaxRatio = 1e15F;  // Keeps the square within the range of floats.
  return 1 / (1 + squared(std::min(otherPdf / pdf, kMaxRatio)));
}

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
}

float Integrator::LastBsdfSample::misWeight(float lightPdf) const {
  return pdf > 0 ? powerHeuristic(pdf, lightPdf * typeProbability) : 1;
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

PathRadiance Integrator::estimateRadiance(const RayCone& cone, const Vertex& vertex, const Bsdf& bsdf,
                                          int bouncesLeft, SobolSampler& sampler) const {
  PathRadiance sum;

  // Direct light: at the first vertex, take one sample of every type of light.
  for (const LightType type : lightTypes_)
    sampleLight(type, /*typeProbability=*/1, cone, vertex, bsdf, /*nonDeltaProbability=*/1, sampler.next2D(),
                sum);

  // Sample the BSDF for the direction in which the path continues.
  const std::optional<glm::vec3> direction = bsdf.sample(sampler.next2D());
  const Bsdf::Evaluation value = direction ? bsdf.evaluate(*direction) : Bsdf::Evaluation();
  if (!direction || !(value.pdf > 0)) return sum;
  const bool isTransmitted = glm::dot(*direction, vertex.params.frame[2]) < 0;
  Path path = {.cone = world_.spawnRay(cone, vertex, *direction, isTransmitted),
               .lastSample = {.pdf = value.pdf, .direction = *direction},
               .bouncesLeft = bouncesLeft};
  path.cone.spread = std::max(cone.spread, coneSpreadForPdf(value.pdf));

  // On the ground, also record what this direction would see if the model were not there.
  if (vertex.material == nullptr) {
    const LightSample environment = world_.evaluateEnvironment(*direction);
    sum.unshadowed +=
        value.diffuse * environment.radiance * (path.lastSample.misWeight(environment.pdf) / value.pdf);
  }

  // Trace the rest of the path. The diffuse and specular lobes both receive its light.
  const glm::vec3 arriving =
      tracePath(path, maxComponent(value.diffuse + value.specular) / value.pdf, sampler) / value.pdf;
  sum.diffuse += value.diffuse * arriving;
  sum.specular += value.specular * arriving;
  return sum;
}

glm::vec3 Integrator::tracePath(Path path, float weight, SobolSampler& sampler) const {
  // Crossing glass does not count as a bounce, so it needs a limit of its own.
  constexpr int kMaxGlassCrossings = 64;
  // Russian roulette starts when a path's contribution to the result falls below this.
  constexpr float kRouletteThreshold = 0.5F;
  glm::vec3 sum(0);
  for (int step = 0, maxSteps = path.bouncesLeft + kMaxGlassCrossings; step <= maxSteps; ++step) {
    // Find the next surface.
    const RayHit hit = world_.intersectStochastic(path.cone, sampler);

    // Light that the first ray hits is direct light, which is never clamped.
    const auto add = [&](const glm::vec3& light) { sum += step == 0 ? light : clampFirefly(light, weight); };

    // If the ray leaves the scene, add the environment, weighted against light sampling, and stop.
    if (hit.triangle == kNoTriangle) {
      const LightSample environment = world_.evaluateEnvironment(path.lastSample.direction);
      add(path.throughput * environment.radiance * path.lastSample.misWeight(environment.pdf));
      break;
    }

    // Evaluate the material, and apply the absorption of any solid that the ray travelled through.
    Vertex vertex = world_.makeVertex(path.cone, hit);
    path.throughput *= volumeTransmittance(world_, path.cone, vertex, hit.distance);
    path.lastSample.distance += hit.distance;

    // Add the surface's emission, weighted against light sampling.
    if (vertex.emission != glm::vec3(0)) {
      const float pdf = world_.modelData().emissiveTriangles.pdf(
          hit.triangle, path.lastSample.distance, glm::dot(vertex.geometricNormal, vertex.toEye));
      add(path.throughput * vertex.emission * path.lastSample.misWeight(pdf));
    }

    // Stop at an unlit surface, or when the bounces are used up and the surface cannot be crossed.
    if (vertex.isUnlit() || (path.bouncesLeft == 0 && vertex.params.transmission == 0)) break;

    // At the first dispersive solid, continue with one random colour channel at three times the weight.
    if (const float dispersion =
            vertex.params.isSolid ? world_.modelData().materials.dispersion(*vertex.material) : 0;
        dispersion > 0 && path.cone.channel < 0) {
      path.cone.channel = static_cast<int>(3 * sampler.hashed1D(kDispersionSalt));
      path.throughput *= glm::mat3(3)[path.cone.channel];
      vertex = world_.makeVertex(path.cone, hit);
    }

    // Sample a light, and then sample the BSDF for the next direction.
    glm::vec3 directLight(0);
    const bool continues = scatter(vertex, Bsdf(vertex.params, vertex.toEye), path, sampler, directLight);
    sum += clampFirefly(directLight, weight);

    // Play Russian roulette (Arvo and Kirk 1990). The square root lets more paths survive, because ending one
    // early costs more in noise than it saves in time.
    const float survival =
        std::min(std::sqrt(maxComponent(path.throughput) * weight / kRouletteThreshold), 1.0F);
    if (!continues || !(sampler.hashed1D(kRouletteSalt) < survival)) break;
    path.throughput /= survival;
  }
  return sum;
}

bool Integrator::scatter(const Vertex& vertex, const Bsdf& bsdf, Path& path, SobolSampler& sampler,
                         glm::vec3& directLight) const {
  // Weigh the lobes that the path may still take. Crossing glass does not count as a bounce, and neither does
  // a reflection inside it. A surface counts as rough glass if under a tenth of its albedo is diffuse.
  const bool isRoughGlass =
      bsdf.hasRoughTransmission() && mean(bsdf.diffuseAlbedo()) < 0.1F * bsdf.nonDeltaAlbedo();
  const auto mayTake = [&](const Bsdf::DeltaLobe& lobe) {
    return path.bouncesLeft > 0 || lobe.kind != Bsdf::DeltaLobe::kReflected || vertex.params.isInside;
  };
  const float nonDeltaWeight = path.bouncesLeft > 0 || isRoughGlass ? bsdf.nonDeltaAlbedo() : 0;
  float total = nonDeltaWeight;
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) total += mayTake(lobe) ? mean(lobe.weight) : 0;
  if (!(total > 0)) return false;

  // Sample one light, of a type chosen uniformly.
  const float typeProbability = 1 / static_cast<float>(std::max<std::size_t>(lightTypes_.size(), 1));
  // A shadow ray must cross a whole stack of panes. Deep inside one, lights are therefore sampled only about
  // as often as the path scatters.
  constexpr int kPanesLitInFull = 4;
  const float lightSampleProbability =
      path.panesCrossed < kPanesLitInFull ? 1 : std::max(nonDeltaWeight / total, 0.05F);
  if (nonDeltaWeight > 0 && !lightTypes_.empty() &&
      sampler.hashed1D(kLightSampleSalt) < lightSampleProbability) {
    glm::vec2 u = sampler.next2D();
    const float scaled = u.y * static_cast<float>(lightTypes_.size());
    u.y = glm::fract(scaled);
    PathRadiance sum;
    sampleLight(lightTypes_[static_cast<std::size_t>(scaled)], typeProbability, path.cone, vertex, bsdf,
                nonDeltaWeight / total, u, sum);
    directLight = path.throughput * (sum.diffuse + sum.specular) / lightSampleProbability;
  }

  // Choose a delta lobe, with a probability in proportion to its weight.
  glm::vec2 u = sampler.next2D();
  float remainingWeight = total;
  for (const Bsdf::DeltaLobe& lobe : bsdf.deltaLobes()) {
    const float lobeWeight = mayTake(lobe) ? mean(lobe.weight) : 0;
    const float probability = lobeWeight / std::max(remainingWeight, lobeWeight);
    remainingWeight -= lobeWeight;
    if (!chooseAndRemap(u.y, probability) || lobeWeight == 0) continue;
    path.throughput *= lobe.weight * (total / lobeWeight);
    const bool isTransmitted = lobe.kind != Bsdf::DeltaLobe::kReflected;
    path.cone = world_.spawnRay(path.cone, vertex, lobe.direction, isTransmitted);
    // Shadow rays also pass straight through thin walls, so the last sample's MIS weight still applies there.
    if (lobe.kind == Bsdf::DeltaLobe::kStraight) ++path.panesCrossed;
    if (lobe.kind != Bsdf::DeltaLobe::kStraight)
      path.lastSample = {.pdf = 0, .direction = path.cone.ray.direction};
    if (lobe.kind == Bsdf::DeltaLobe::kReflected && !vertex.params.isInside) --path.bouncesLeft;
    return true;
  }

  // No delta lobe was chosen, so sample the non-delta lobes.
  const std::optional<glm::vec3> direction = nonDeltaWeight > 0 ? bsdf.sample(u) : std::nullopt;
  if (!direction) return false;
  const Bsdf::Evaluation value = bsdf.evaluate(*direction);
  const float pdf = value.pdf * nonDeltaWeight / total;
  if (!(pdf > 0)) return false;
  path.throughput *= (value.diffuse + value.specular) / pdf;
  const bool isTransmitted = glm::dot(*direction, vertex.params.frame[2]) < 0;
  path.cone = world_.spawnRay(path.cone, vertex, *direction, isTransmitted);
  path.cone.spread = std::max(path.cone.spread, coneSpreadForPdf(value.pdf));
  path.lastSample = {.pdf = pdf, .typeProbability = typeProbability, .direction = *direction};
  path.bouncesLeft -= isRoughGlass ? 0 : 1;
  return true;
}

}  // namespace ssao::path
