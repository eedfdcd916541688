#include "render/pipeline/route.h"

#include <algorithm>

#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "render/pipeline/methods.h"

namespace ssao {
namespace {

/// Returns whether the settings trigger one of a setting's device rules. A rule with neither a test nor a
/// value is triggered by any value but the default.
bool deviceRuleApplies(const DeviceRule& rule, const Setting& setting, const Settings& settings) {
  if (rule.applies != nullptr) return rule.applies(settings);
  const std::string given = setting.format(settings);
  return rule.value.empty() ? given != setting.format({})
                            : std::ranges::count(split(given, ','), rule.value) > 0;
}

}  // namespace

DeviceRequirements findDeviceRequirements(const Settings& settings) {
  DeviceRequirements requirements;
  for (const Setting& setting : settingsTable()) {
    for (const DeviceRule& rule : setting.deviceRules) {
      if (!deviceRuleApplies(rule, setting, settings)) continue;
      auto& first = rule.feature == DeviceFeature::OpenGl ? requirements.openGl : requirements.cpuDevice;
      if (!first) first = setting.flagFor(rule);
      requirements.cpuLighting |= rule.feature == DeviceFeature::CpuLighting;
    }
  }
  // These presets imply the flag that was found, and the message should name what the user typed.
  if (requirements.cpuDevice && settings.run.preset == Preset::Studio)
    requirements.cpuDevice = "--preset studio";
  if (requirements.cpuDevice && settings.run.preset == Preset::Photo)
    requirements.cpuDevice = "--preset photo";
  return requirements;
}

Route chooseRoute(DeviceKind device, const Settings& settings) {
  const DeviceRequirements requirements = findDeviceRequirements(settings);
  if (device == DeviceKind::Cpu)
    return {.isPbr = requirements.cpuLighting, .tracesPaths = settings.occlusion.method == Method::Path};
  const bool prefersGl =
      requirements.openGl || (device == DeviceKind::Gpu && settings.run.backend != Backend::Cpu);
  const bool isGl = prefersGl && methodInfo(settings.occlusion.method).onGl != nullptr;
  return {.onEgl = true,
          .backend = isGl ? Backend::Gl : Backend::Cpu,
          .shadesBytesOnCpu = !isGl && !settings.shaders.folder};
}

}  // namespace ssao
