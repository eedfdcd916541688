// Runs the blur shaders: blur_box.frag once, or blur_bilateral.frag along x and then along y.

#include "render/gl/passes/passes.h"

namespace ssao::gl {

Texture blur(ProgramCache& programs, const GBuffer& gbuffer, const Texture& raw, Blur kind,
             const OcclusionParams& params) {
  const char* shader = kind == Blur::Box ? "blur_box.frag" : "blur_bilateral.frag";
  if (programs.sources().isTutorialStyle(shader))
    return runTutorialShader(programs, shader, gbuffer, params, raw);
  const int noiseSize = params.noiseSize;
  const auto run = [&](const Texture& source, glm::ivec2 direction) {
    Texture result(gbuffer.lens.size, kR32f);
    const Program& program = gbuffer.useProgram(programs, shader, {{"NOISE_SIZE", noiseSize}});
    program.set("uOcclusion", source, kFirstFreeUnit);
    program.set("uDirection", direction);
    program.set("uPlaneTolerance", bilateralPlaneTolerance(noiseSize));
    programs.drawFullscreen(result, 2 * noiseSize * std::max(noiseSize, 3));
    return result;
  };
  return kind == Blur::Box ? run(raw, {}) : run(run(raw, {1, 0}), {0, 1});
}

}  // namespace ssao::gl
