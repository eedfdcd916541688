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

// The rows are in the order of the enumerators of Method.
constexpr std::array<MethodInfo, 4> kMethods = {{
    // Most of ssao's hemisphere samples lie close to the surface, so at a power of 1 its occlusion is too
    // faint to see in a lit image. The other methods estimate a physical quantity, which another power would
    // distort.
    {.name = "ssao",
     .autoSamples = {.draft = 16, .standard = 64, .final = 128, .studio = 64},
     .maxSamples = kMaxShaderSamples,
     .autoPower = 3,
     .lengthSetting = "bias",
     .onCpu =
         [](const OcclusionInput& input) {
           return ssaoOnCpu(input.gbuffer, input.params, SampleCulling::On, input.frame);
         },
     .onGl = gl::ssao},
    {.name = "gtao",
     .autoSamples = {.draft = 32, .standard = 64, .final = 256, .studio = 64},
     .maxSamples = kMaxShaderSamples,
     .autoPower = 1,
     .lengthSetting = "thickness",
     .needsGuardBandAndLayers = true,
     .onGl = gl::gtao},
    {.name = "rays",
     .autoSamples = {.draft = 8, .standard = 32, .final = 64, .studio = 4},
     .maxSamples = kMaxRays,
     .autoPower = 1,
     .tracesRays = true,
     .onCpu = traceOcclusion,
     .denoise = denoiseOnCpu},
    // The occlusion passes of the path method are computed as for the rays method.
    {.name = "path",
     .autoSamples = {.draft = 4, .standard = 8, .final = 144, .studio = 16},
     .maxSamples = kMaxRays,
     .autoPower = 1,
     .tracesRays = true,
     .onCpu = traceOcclusion,
     .denoise = denoiseOnCpu,
     .countsSamplesPerPixel = true},
}};

}  // namespace

int MethodInfo::defaultSamples(Preset preset, int supersample) const {
  int count = autoSamples.standard;
  if (preset == Preset::Draft) count = autoSamples.draft;
  if (preset == Preset::Final) count = autoSamples.final;
  if (preset == Preset::Studio || preset == Preset::Photo) count = autoSamples.studio;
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
