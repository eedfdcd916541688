#include "render/occlusion/ssao/kernel.h"

#include <glm/geometric.hpp>
#include <glm/vec3.hpp>

namespace ssao {

// This follows Chapman, "SSAO Tutorial" (2011).
Kernel makeKernel(const OcclusionParams& params) {
  std::mt19937 engine(params.seed);
  const auto nextSigned = [&] { return 2 * nextUniform(engine) - 1; };
  Kernel kernel;
  for (int i = 0; i < params.samples; ++i) {
    glm::vec3 direction;
    direction.x = nextSigned();
    direction.y = nextSigned();
    direction.z = params.kernel == KernelShape::Sphere ? nextSigned() : nextUniform(engine);
    // Crowd the offsets towards the centre, so that near geometry counts for more.
    const float fraction = static_cast<float>(i) / static_cast<float>(params.samples);
    const float length = nextUniform(engine) * (0.1F + 0.9F * fraction * fraction);
    kernel.offsets.emplace_back(glm::normalize(direction) * length, 0);
  }
  for (int j = 0; j < params.noiseSize * params.noiseSize; ++j) {
    glm::vec2 rotation;
    rotation.x = nextSigned();
    rotation.y = nextSigned();
    kernel.rotations.push_back(rotation == glm::vec2(0) ? glm::vec2(1, 0) : glm::normalize(rotation));
  }
  return kernel;
}

}  // namespace ssao
