#include "occlusion/gl_passes.h"
#include "occlusion/kernel.h"

namespace ssao {

gl::Texture ssaoOnGl(gl::Programs& programs, const GBuffer& gbuffer, const OcclusionParams& params) {
  const Kernel kernel = makeKernel(params);
  const auto offsets =
      gl::makeBuffer(GL_UNIFORM_BUFFER, kernel.offsets.data(), kernel.offsets.size() * sizeof(glm::vec4));
  const gl::Texture rotations(glm::ivec2(params.noiseSize), gl::kRg32f, kernel.rotations.data());
  gl::Texture result(gbuffer.lens.size, gl::kR32f);

  const gl::Program& program = gbuffer.useIn(programs, "ssao.frag",
                                             {{"SAMPLES", params.samples},
                                              {"NOISE_SIZE", params.noiseSize},
                                              {"RANGE_CHECK", params.rangeCheck ? 1 : 0}});
  program.setBlock("Kernel", offsets);
  program.set("uRotations", rotations, kFirstFreeUnit);
  program.set("uRadius", params.radius);
  program.set("uBias", params.bias);
  programs.fill(result, params.samples);
  return result;
}

}  // namespace ssao
