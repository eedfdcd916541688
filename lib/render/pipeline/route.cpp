#include "render/pipeline/route.h"

#include <algorithm>

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "render/pipeline/methods.h"

namespace ssao {
namespace {

bool applies(const DeviceRule& rule, const Setting& setting, const Settings& settings) {
  if (rule.applies != nullptr) return rule.applies(settings);
  const std::string given = setting.format(settings);
  return rule.value.empty() ? given != setting.format({})
                            : std::ranges::count(split(given, ','), rule.value) > 0;
}

}  // namespace

Needs needsOf(const Settings& settings, bool hasShaderFolder) {
  Needs needs;
  for (const Setting& setting : settingsTable()) {
    for (const DeviceRule& rule : setting.devices) {
      if (!applies(rule, setting, settings)) continue;
      auto& first = rule.need == Need::OpenGl ? needs.openGl : needs.cpuDevice;
      if (!first) first = setting.flagFor(rule);
      needs.cpuLighting |= rule.need == Need::CpuLighting;
    }
  }
  // These imply the flag that was found, and are what the user typed.
  if (needs.cpuDevice && settings.run.preset == Preset::Studio) needs.cpuDevice = "--preset studio";
  if (needs.cpuDevice && settings.run.preset == Preset::Photo) needs.cpuDevice = "--preset photo";
  if (hasShaderFolder) needs.openGl = "--shader-dir";
  return needs;
}

Route routeOn(DeviceKind device, const Settings& settings, bool hasShaderFolder) {
  const Needs needs = needsOf(settings, hasShaderFolder);
  if (device == DeviceKind::Cpu)
    return {.isPbr = needs.cpuLighting, .tracesPaths = settings.occlusion.method == Method::Path};
  const bool prefersGl = needs.openGl || (device == DeviceKind::Gpu && settings.run.backend != Backend::Cpu);
  const bool isGl = prefersGl && infoOf(settings.occlusion.method).onGl != nullptr;
  return {true, isGl ? Backend::Gl : Backend::Cpu, false, !isGl && !hasShaderFolder};
}

Shader Route::shaderFor(Pass pass, SampleType type) const {
  using Shows = PassInfo::Shows;
  const Shows shows = infoOf(pass).shows;
  if (shows == Shows::Id) return Shader::Ids;
  if (shows == Shows::Material) return Shader::Materials;
  if (tracesPaths && (shows == Shows::Irradiance || shows == Shows::Light) && pass != Pass::Unoccluded)
    return Shader::Paths;
  if (shows == Shows::BentNormal) return Shader::BentNormals;
  if (shows == Shows::Irradiance || (shows == Shows::Light && isPbr)) return Shader::Pbr;
  if (shows == Shows::Light || shows == Shows::Visibility)
    return !onEgl || (lightsBytesOnCpu && type == SampleType::Byte) ? Shader::BlinnPhong : Shader::Glsl;
  return onEgl && !infoOf(pass).isShownOnCpu ? Shader::Glsl : Shader::Channel;
}

StageBackends Route::backendsFor(Pass pass, SampleType type, Blur blur) const {
  const PassInfo::Occlusion reads = infoOf(pass).occlusion;
  StageBackends backends;
  backends.geometry = onEgl ? Backend::Gl : Backend::Cpu;
  if (reads != PassInfo::Occlusion::Unused) backends.occlusion = backend;
  if (reads == PassInfo::Occlusion::Filtered && blur != Blur::None) backends.blur = backend;
  backends.lighting = shaderFor(pass, type) == Shader::Glsl ? Backend::Gl : Backend::Cpu;
  return backends;
}

}  // namespace ssao
