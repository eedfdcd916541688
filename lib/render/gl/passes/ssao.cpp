// Uploads the sample kernel and the noise texture, and runs shaders/ssao.frag.

#include <epoxy/gl.h>

#include "render/gl/passes/passes.h"
#include "render/occlusion/ssao/kernel.h"

namespace ssao::gl {

Texture ssao(ProgramCache& programs, const GBuffer& gbuffer, const OcclusionParams& params) {
  if (programs.sources().isTutorialStyle("ssao.frag"))
    return runTutorialShader(programs, "ssao.frag", gbuffer, params, {});
  const Kernel kernel = makeKernel(params);
  const auto offsets =
      makeBuffer(GL_UNIFORM_BUFFER, kernel.offsets.data(), kernel.offsets.size() * sizeof(glm::vec4));
  const Texture rotations(glm::ivec2(params.noiseSize), kRg32f, kernel.rotations.data());
  Texture result(gbuffer.lens.size, kR32f);

  const Program& program = gbuffer.useProgram(programs, "ssao.frag",
                                              {{"SAMPLES", params.samples},
                                               {"NOISE_SIZE", params.noiseSize},
                                               {"RANGE_CHECK", params.rangeCheck ? 1 : 0},
                                               {"SLOPE_SCALED_BIAS", params.scalesBiasBySlope ? 1 : 0}});
  program.setBlock("Kernel", offsets);
  program.set("uRotations", rotations, kFirstFreeUnit);
  program.set("uRadius", params.radius);
  program.set("uBias", params.bias);
  programs.drawFullscreen(result, params.samples);
  return result;
}

}  // namespace ssao::gl
