#include "occlusion/gl_passes.h"

namespace ssao {

gl::Texture blurOnGl(gl::Programs& programs, const GBuffer& gbuffer, const gl::Texture& raw, Blur blur,
                     int noiseSize) {
  const auto run = [&](const char* shader, const gl::Texture& source, glm::ivec2 direction) {
    gl::Texture result(gbuffer.lens.size, gl::kR32f);
    const gl::Program& program = gbuffer.useIn(programs, shader, {{"NOISE_SIZE", noiseSize}});
    program.set("uOcclusion", source, kFirstFreeUnit);
    program.set("uDirection", direction);
    program.set("uPlaneTolerance", planeTolerance(noiseSize));
    programs.fill(result, 2 * noiseSize * std::max(noiseSize, 3));
    return result;
  };
  if (blur == Blur::Box) return run("blur_box.frag", raw, {});
  return run("blur_bilateral.frag", run("blur_bilateral.frag", raw, {1, 0}), {0, 1});
}

}  // namespace ssao
