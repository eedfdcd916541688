// Binds the OpenGL G-buffer for a shader, and copies it to CPU memory.

#include "render/gl/passes/passes.h"

namespace ssao::gl {

const Program& GBuffer::useProgram(ProgramCache& programs, const std::string& fragment,
                                   Defines defines) const {
  if (lens.ortho) defines["ORTHO"] = 1;
  if (albedo) defines["ALBEDO_TEXTURE"] = 1;
  const Program& program = programs.use(fragment, defines);
  program.set("uDepth", depth, 0);
  program.set("uNormal", normal, 1);
  program.set("uAlbedo", albedo, 2);
  program.set("uPlainAlbedo", constantAlbedo);
  program.set("uFrameSize", lens.size);
  program.set("uGuard", guard);
  program.set("uFocal", lens.focalLength);
  program.set("uSceneScale", static_cast<float>(sceneScale));
  return program;
}

ssao::GBuffer download(const GBuffer& gbuffer) {
  const glm::ivec2 size = gbuffer.lens.size;
  ssao::GBuffer host{.lens = gbuffer.lens,
                     .depth = Image2D<float>(size, kBackgroundDepth),
                     .normal = Image2D<std::uint32_t>(size),
                     .albedo = Image2D<std::uint32_t>(gbuffer.albedo ? size : glm::ivec2(0)),
                     .constantAlbedo = gbuffer.constantAlbedo,
                     .showsModel = gbuffer.showsModel};
  gbuffer.depth.read(host.depth.row(0), host.depth.stride(), gbuffer.guard);
  gbuffer.normal.read(host.normal.row(0), host.normal.stride(), gbuffer.guard);
  if (gbuffer.albedo) gbuffer.albedo.read(host.albedo.row(0), host.albedo.stride(), gbuffer.guard);
  return host;
}

}  // namespace ssao::gl
