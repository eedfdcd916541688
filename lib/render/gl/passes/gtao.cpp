// Prepares the jitter tile and the solid intervals, and runs shaders/gtao.frag.

#include <fmt/format.h>

#include <cmath>
#include <glm/common.hpp>

#include "render/gl/passes/passes.h"
#include "render/occlusion/ssao/kernel.h"

namespace ssao::gl {
namespace {

constexpr int kSolidIntervals = 3;  // The number of uSolid textures in shaders/gtao.frag.

/// Returns, for each pixel of the noise tile, an offset for its slice angles and an offset for its steps,
/// both from 0 to 1. The pairs form a lattice, so the blur, which averages the whole tile, sees both evenly
/// covered.
std::vector<glm::vec2> makeJitter(const OcclusionParams& params) {
  constexpr float kGoldenRatio = 0.618034F;
  std::mt19937 engine(params.seed);
  const float angleOffset = nextUniform(engine);
  const float stepOffset = nextUniform(engine);
  const int side = params.noiseSize;
  std::vector<glm::vec2> jitter;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      // Arrange the angles so that every row and every column of the tile spans their whole range.
      const auto rank = static_cast<float>((x + y) % side * side + x);
      jitter.emplace_back((rank + angleOffset) / static_cast<float>(side * side),
                          glm::fract(rank * kGoldenRatio + stepOffset));
    }
  }
  return jitter;
}

/// Returns a texture of the start and end depth of the `index`th solid interval along each view ray.
Texture findSolidInterval(ProgramCache& programs, const GBuffer& gbuffer, float thickness, int index) {
  Texture solid(gbuffer.depth.size(), kRg32f);
  const Program& program = programs.use("gtao_solids.frag", {});
  for (int i = 0; i < kDepthLayers; ++i)
    program.set(fmt::format("uLayer{}", i).c_str(), gbuffer.layers[i], i);
  program.set("uThickness", thickness);
  program.set("uIndex", index);
  programs.drawFullscreen(solid, kDepthLayers);
  return solid;
}

}  // namespace

Texture gtao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params) {
  const Texture jitter(glm::ivec2(params.noiseSize), kRg32f, makeJitter(params).data());
  std::vector<Texture> solids;
  solids.reserve(kSolidIntervals);
  for (int i = 0; i < kSolidIntervals; ++i)
    solids.push_back(findSolidInterval(programs, gbuffer, params.thickness, i));
  Texture result(gbuffer.lens.size, kR32f);

  // Spend most samples on steps. The blur makes up for few slices, but not for an occluder that the steps
  // miss.
  const int slices = std::max(1, static_cast<int>(std::lround(std::sqrt(params.samples / 16.0))));
  const int steps = std::max(1, params.samples / (2 * slices));
  const Program& program = gbuffer.useProgram(
      programs, "gtao.frag", {{"SLICES", slices}, {"STEPS", steps}, {"NOISE_SIZE", params.noiseSize}});
  program.set("uJitter", jitter, kFirstFreeUnit);
  program.set("uRadius", params.radius);
  for (int i = 0; i < kSolidIntervals; ++i)
    program.set(fmt::format("uSolid{}", i).c_str(), solids[i], kFirstFreeUnit + 1 + i);
  programs.drawFullscreen(result, kSolidIntervals * params.samples);
  return result;
}

}  // namespace ssao::gl
