#include "render/path/film.h"

#include <algorithm>
#include <glm/common.hpp>

#include "render/light/reflectance.h"

namespace ssao::path {

glm::vec2 Film::estimateUnshadowedLight(const Vertex& vertex, const Bsdf& bsdf) const {
  if (input_.environment == nullptr || !input_.params.isDenoised) return {1, 1};
  const MaterialParams& params = vertex.params;
  const glm::mat3& toEnvironment = input_.world.lighting().toEnvironment;
  const float meanRadiance = std::max(mean(input_.world.lighting().environment->mean()), 1e-20F);
  constexpr float kBouncedLight = 0.3F;  // This fraction of the mean stands in for indirect light.
  const auto relative = [&](const KeyAndFill& light) {
    return kBouncedLight + mean(light.key + light.fill) / meanRadiance;
  };
  glm::vec2 unshadowed(1);
  if (maxComponent(bsdf.diffuseAlbedo()) > 0)
    unshadowed.x = relative(input_.environment->irradiance(toEnvironment * params.frame[2]));
  if (maxComponent(bsdf.specularAlbedo()) > 0 && !bsdf.hasRoughTransmission() && params.anisotropy == 0) {
    const float roughness = std::max(params.roughness, 0.15F);
    const glm::vec3 direction = dominantReflection(vertex.toEye, params.frame[2], roughness);
    unshadowed.y = relative(input_.environment->reflection(toEnvironment * direction, roughness));
  }
  return unshadowed;
}

void Film::addSurface(const Vertex& vertex, const Bsdf& bsdf, const glm::vec3& throughput,
                      bool isDirectlyVisible, std::span<const PathRadiance> paths) {
  const glm::vec3 albedo = throughput * (bsdf.diffuseAlbedo() + bsdf.specularAlbedo());
  pixel_.albedo += albedo;
  pixel_.normal += vertex.params.frame[2] * mean(albedo);

  const glm::vec2 unshadowed = estimateUnshadowedLight(vertex, bsdf);
  const std::array expected = {throughput * bsdf.diffuseAlbedo() * unshadowed.x,
                               throughput * bsdf.specularAlbedo() * unshadowed.y};
  for (const LightPart lobes : {kDiffusePart, kSpecularPart}) {
    const LightPart part = isDirectlyVisible ? lobes : kSecondaryPart;
    samples_.back().expected[part] += expected[lobes];
    pixel_.expected[part] += expected[lobes];
    if (recorder_) recorder_->addSurface(part, vertex, expected[lobes]);
  }

  const auto count = static_cast<float>(paths.size());
  const glm::vec3 pathWeight = throughput / count;
  const auto addPath = [&](LightPart part, const glm::vec3& radiance, const glm::vec3& expectedOfAll) {
    pixel_.light[part] += radiance * pathWeight;
    if (recorder_) recorder_->addPath(part, radiance * pathWeight, mean(expectedOfAll) / count);
  };
  for (const PathRadiance& found : paths) {
    if (isDirectlyVisible) {
      addPath(kDiffusePart, found.diffuse, expected[kDiffusePart]);
      addPath(kSpecularPart, found.specular, expected[kSpecularPart]);
    } else {
      addPath(kSecondaryPart, found.diffuse + found.specular,
              expected[kDiffusePart] + expected[kSpecularPart]);
    }
  }
}

void Film::addCatcher(const Vertex& vertex, const glm::vec3& throughput,
                      std::span<const PathRadiance> paths) {
  pixel_.shadowCatcher += throughput;
  const float pathWeight = 1 / static_cast<float>(paths.size());
  float unshadowedSum = 0;
  for (const PathRadiance& found : paths) {
    const float shadowed = luminance(found.diffuse) * pathWeight;
    const float unshadowed = luminance(found.unshadowed) * pathWeight;
    pixel_.catcher.shadowed += shadowed;
    unshadowedSum += unshadowed;
    if (recorder_) recorder_->addPath(kCatcherPart, glm::vec3(shadowed), unshadowed);
  }
  pixel_.catcher.unshadowed += unshadowedSum;
  if (recorder_) recorder_->addSurface(kCatcherPart, vertex, glm::vec3(unshadowedSum));
}

NoiseFreePixel Film::averageNoiseFreeParts() const {
  const Shading& shading = input_.shading;
  const auto count = static_cast<float>(samples_.size());
  NoiseFreePixel pixel = {.light = {},
                          .coverage = 0,
                          .addedAfterToneMap = pixel_.unlit / count,
                          .backdrop = pixel_.backdrop / count,
                          .shadowCatcher = pixel_.shadowCatcher / count};
  glm::vec3 meanDisplayed(0);
  glm::vec3 meanLight(0);
  for (const SampleSums& sample : samples_) {
    if (!sample.isCovered) continue;
    // A sample's own light is too noisy to tone-map, so the pixel's light is shared out as expected.
    glm::vec3 light = sample.noiseFree;
    for (std::size_t part = 0; part < sample.expected.size(); ++part)
      light += sample.expected[part] / glm::max(pixel_.expected[part], 1e-30F) * pixel_.light[part];
    pixel.light += sample.noiseFree / count;
    pixel.coverage += 1 / count;
    meanDisplayed += shading.toDisplay(light) / count;
    meanLight += light / count;
  }
  if (pixel.coverage > 0 && shading.type == SampleType::Byte)
    pixel.addedAfterToneMap += meanDisplayed - shading.toDisplay(meanLight / pixel.coverage) * pixel.coverage;
  return pixel;
}

void Film::reportIfUneven(glm::ivec2 pixel) const {
  constexpr float kMinDifference = 0.5F;
  const auto [darkest, brightest] = std::ranges::minmax_element(
      samples_, {}, [](const SampleSums& sample) { return mean(sample.noiseFree); });
  if (!(mean(brightest->noiseFree - darkest->noiseFree) > kMinDifference)) return;
  const auto total = [](const Parts& parts) { return parts[0] + parts[1] + parts[2]; };
  const glm::vec3 meanExpected =
      glm::max(total(pixel_.expected), 1e-30F) / static_cast<float>(samples_.size());
  std::vector<SampleLight> covered;
  for (const SampleSums& sample : samples_) {
    if (sample.isCovered) covered.push_back({sample.noiseFree, total(sample.expected) / meanExpected});
  }
  recorder_->addUnevenPixel(pixel, covered, pixel_.unlit / static_cast<float>(samples_.size()));
}

void Film::finishPixel(glm::ivec2 pixel) {
  const auto count = static_cast<float>(samples_.size());
  frame_.colour.at(pixel) =
      (pixel_.light[kDiffusePart] + pixel_.light[kSpecularPart] + pixel_.light[kSecondaryPart]) / count;
  // Russian roulette can raise a throughput above 1.
  frame_.albedo.at(pixel) = glm::min(pixel_.albedo / count, 1.0F);
  frame_.normal.at(pixel) = pixel_.normal / std::max(mean(pixel_.albedo), 1e-30F);
  if (!frame_.catcher.empty())
    frame_.catcher.at(pixel) = {pixel_.catcher.shadowed / count, pixel_.catcher.unshadowed / count};
  frame_.noiseFree.at(pixel) = averageNoiseFreeParts();
  if (recorder_ && input_.shading.type == SampleType::Byte) reportIfUneven(pixel);
  if (recorder_) recorder_->finishPixel(pixel);
  samples_.clear();
  pixel_ = {};
}

}  // namespace ssao::path
