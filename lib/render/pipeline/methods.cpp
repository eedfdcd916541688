#include "render/pipeline/methods.h"

#include <fmt/format.h>

#include "core/settings/settings.h"
#include "render/occlusion/filters/filters.h"
#include "render/occlusion/rays/rays.h"
#include "render/occlusion/ssao/ssao.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr int kMaxShaderSamples = 1024;

// In the order of the enumerators.
constexpr std::array<MethodInfo, 4> kMethods = {{
    // Most of the hemisphere's samples lie close to the surface, so at a power of 1 it is too faint to see in
    // a lit image. The other methods estimate a physical quantity, and stay true to it.
    {.name = "ssao",
     .autoSamples = {16, 64, 128, 64},
     .maxSamples = kMaxShaderSamples,
     .autoPower = 3,
     .lengthSetting = "bias",
     .onCpu = [](const OcclusionInput& input) { return ssaoOnCpu(input.gbuffer, input.params); },
     .onGl = gl::ssao},
    {.name = "gtao",
     .autoSamples = {32, 64, 256, 64},
     .maxSamples = kMaxShaderSamples,
     .autoPower = 1,
     .lengthSetting = "thickness",
     .seesBeyondView = true,
     .onGl = gl::gtao},
    {.name = "rays",
     .autoSamples = {8, 32, 64, 4},
     .maxSamples = kMaxRays,
     .autoPower = 1,
     .tracesRays = true,
     .onCpu = traceOcclusion,
     .denoise = denoiseOnCpu},
    // Its occlusion passes are those of rays.
    {.name = "path",
     .autoSamples = {4, 8, 144, 16},
     .maxSamples = kMaxRays,
     .autoPower = 1,
     .tracesRays = true,
     .onCpu = traceOcclusion,
     .denoise = denoiseOnCpu,
     .countsSamplesPerPixel = true},
}};

}  // namespace

int MethodInfo::defaultSamples(Preset preset, int supersample) const {
  const bool isStudio = preset == Preset::Studio || preset == Preset::Photo;
  const int count = autoSamples[preset == Preset::Draft ? 0 : preset == Preset::Final ? 2 : isStudio ? 3 : 1];
  return countsSamplesPerPixel ? (count - 1) / (supersample * supersample) + 1 : count;
}

const MethodInfo& methodInfo(Method method) {
  return kMethods.at(static_cast<std::size_t>(method));
}

void checkMethod(const Settings& settings) {
  const MethodInfo& method = methodInfo(settings.occlusion.method);
  if (method.onCpu == nullptr && settings.run.backend == Backend::Cpu) {
    throw UsageError(fmt::format(
        "--method {} runs only in GLSL, not with --backend cpu; use --backend gl or auto", method.name));
  }
  if (settings.occlusion.samples > method.maxSamples) {
    throw UsageError(fmt::format("--samples must be from 1 to {} with --method {}, not {}", method.maxSamples,
                                 method.name, *settings.occlusion.samples));
  }
}

}  // namespace ssao
