// Turns the buffers of a path-traced frame into an image.

#include <glm/common.hpp>

#include "render/path/frame.h"
#include "render/shading/compositor.h"

namespace ssao::path {

Image developFrame(const Frame& frame, const FrameInput& input) {
  const Shading& shading = input.shading;
  const CameraRays cameraRays(input.camera);
  return resolveImage(shading, [&](glm::ivec2 corner) {
    const glm::ivec2 pixel = corner / shading.supersample;
    const NoiseFreePixel& noiseFree = frame.noiseFree.at(pixel);

    // Tone-map the covered part of the pixel.
    glm::vec3 colour = noiseFree.addedAfterToneMap;
    if (const float coverage = noiseFree.coverage; coverage > 0)
      colour += shading.toDisplay((noiseFree.light + frame.colour.at(pixel)) / coverage) * coverage;

    // The shadow on the shadow catcher hides some of the background.
    glm::vec3 transmittance = noiseFree.backdrop;
    if (!frame.catcher.empty()) {
      const auto [shadowed, unshadowed] = frame.catcher.at(pixel);
      transmittance -= noiseFree.shadowCatcher * shadowOpacity(shadowed, unshadowed);
    }

    glm::vec4 behind(0);
    if (shading.showsEnvironment) {
      const glm::vec3 direction = glm::normalize(cameraRays.direction(corner) +
                                                 cameraRays.direction(corner + shading.supersample - 1));
      behind = overEnvironment(shading, behind, input.world.evaluateEnvironment(direction).radiance);
    }
    return finishPixel(compositeOver(shading, glm::max(colour, 0.0F), transmittance, behind), shading);
  });
}

}  // namespace ssao::path
