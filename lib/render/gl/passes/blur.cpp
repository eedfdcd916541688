// Runs the blur shaders: blur_box.frag once, or blur_bilateral.frag along x and then along y.

#include "render/gl/passes/passes.h"

namespace ssao::gl {

Texture blur(ProgramCache& programs, const GBuffer& gbuffer, const Texture& raw, Blur kind, int noiseSize) {
  const auto run = [&](const char* shader, const Texture& source, glm::ivec2 direction) {
    Texture result(gbuffer.lens.size, kR32f);
    const Program& program = gbuffer.useProgram(programs, shader, {{"NOISE_SIZE", noiseSize}});
    program.set("uOcclusion", source, kFirstFreeUnit);
    program.set("uDirection", direction);
    program.set("uPlaneTolerance", bilateralPlaneTolerance(noiseSize));
    programs.drawFullscreen(result, 2 * noiseSize * std::max(noiseSize, 3));
    return result;
  };
  if (kind == Blur::Box) return run("blur_box.frag", raw, {});
  return run("blur_bilateral.frag", run("blur_bilateral.frag", raw, {1, 0}), {0, 1});
}

}  // namespace ssao::gl
