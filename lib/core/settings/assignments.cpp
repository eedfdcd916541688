#include "core/settings/assignments.h"

#include <fmt/format.h>

#include <map>

#include "core/image/held_images.h"
#include "core/image/image_file.h"
#include "core/settings/settings.h"
#include "core/settings/table.h"
#include "ssao/error.h"

namespace ssao {
namespace {

// The default samples per texel of a bake: occlusion rays, or paths if it includes a lightmap.
constexpr int kDefaultBakeRays = 16;
constexpr int kDefaultBakePaths = 64;

/// Returns the defaults that a preset changes. Except for `textbook`, the sample count is not among them: it
/// depends on the method, so it is in the table of render/pipeline/methods.cpp.
Assignments presetAssignments(Preset preset) {
  switch (preset) {
    case Preset::None:
      break;
    case Preset::Draft:
      return {{"supersample", "1"}};
    case Preset::Final:
      return {{"supersample", "3"}};
    case Preset::Studio:
      return {{"method", "rays"},        {"radius", "50%"},           {"environment", "studio"},
              {"tone-map", "neutral"},   {"ground", "true"},          {"ground-style", "shadow"},
              {"background", "#bfc5cd"}, {"color", "0.75,0.75,0.75"}, {"power", "1.3"},
              {"up", "guess"},           {"frame", "subject"},        {"cull", "material"},
              {"transparency", "true"},  {"texture-filter", "auto"},  {"kd-space", "auto"},
              {"shadows", "true"},       {"plate", "first"}};
    case Preset::Photo:
      return presetAssignments(Preset::Studio) + Assignments{{"method", "path"}, {"power", "auto"}};
    case Preset::Drawing:
      return {
          {"ortho", "true"},       {"edges", "feature"}, {"no-materials", "true"}, {"color", "0.86,0.88,0.9"},
          {"background", "white"}, {"ambient", "0.62"},  {"power", "2"},           {"plate", "first"}};
    case Preset::Textbook:
      return {{"samples", "64"},
              {"radius", "0.5"},
              {"bias", "0.025"},
              {"blur", "box"},
              {"power", "1"},
              {"supersample", "1"},
              {"no-materials", "true"},
              {"ambient", "0.3"},
              {"shininess", "8"},
              {"light", "2,4,-2,0.2,0.2,0.7"},
              {"attenuation", "0.09,0.032"},
              {"background", "black"},
              {"encoding", "linear"}};
  }
  return {};
}

Settings applyToDefaults(const Assignments& assignments) {
  Settings settings;
  for (const auto& [name, value] : assignments) requireSetting(name).parse(settings, value);
  return settings;
}

/// Returns the defaults that follow from the preset, the method and `--eye inside`.
Assignments impliedAssignments(const Settings& settings) {
  Assignments implied = presetAssignments(settings.run.preset);
  if (settings.occlusion.method == Method::Path) implied.push_back({"transparency", "true"});
  if (!settings.camera.eyeInside) return implied;
  implied.push_back({"fov", "60"});
  // The studio's radius would span the room and darken all of it, and a room already has a floor.
  if (settings.run.preset == Preset::Studio || settings.run.preset == Preset::Photo)
    implied.insert(implied.end(), {{"radius", "12%"}, {"ground", "false"}});
  return implied;
}

/// Throws UsageError if the settings of a render conflict with each other.
void checkCombination(const Settings& settings) {
  if (settings.output.background.isEnvironment && !settings.lighting.environment)
    throw UsageError("--background environment needs an environment map; give --environment");
  if (settings.load.fileLights && settings.occlusion.method != Method::Path)
    throw UsageError("--file-lights needs --method path, or --preset photo");
  if (settings.occlusion.denoiser == DenoiserKind::Oidn && settings.occlusion.method != Method::Path)
    throw UsageError("--denoiser oidn needs --method path, or --preset photo");
  for (const Pass pass : settings.output.passes) {
    if (passInfo(pass).availability == PassInfo::Availability::BakeOnly)
      throw UsageError(fmt::format("--pass {} is made only by 'ssao-render bake'", passName(pass)));
  }
  const auto [width, height] = settings.output.size;
  const int supersample = settings.output.supersample;
  if (std::max(width, height) * supersample > kMaxImageSide) {
    throw UsageError(fmt::format(
        "--size {}x{} at --supersample {} is beyond the maximum of {} samples a side; lower one of them",
        width, height, supersample, kMaxImageSide));
  }
  const CameraSettings& camera = settings.camera;
  if (camera.fileCamera && camera.pose)
    throw UsageError("--camera and --pose both place the camera; leave one of them out");
  if ((camera.fileCamera || camera.pose) &&
      (camera.eye || camera.eyeInside || camera.target || camera.azimuth || camera.elevation)) {
    throw UsageError(
        fmt::format("--{} places the camera, so it cannot go with --eye, --target, --azimuth or --elevation",
                    camera.fileCamera ? "camera" : "pose"));
  }
  if (camera.distance && (camera.eye || camera.eyeInside || camera.fileCamera || camera.pose))
    throw UsageError("--distance places the eye, so it cannot go with --eye, --camera or --pose");
  if (settings.lighting.suns.size() + settings.lighting.lights.value_or(std::vector<Light>()).size() >
      kMaxLights)
    throw UsageError(fmt::format("--light and --sun may give at most {} lights together", kMaxLights));
  if (settings.camera.eye && settings.camera.eye == settings.camera.target) {
    throw UsageError("--eye is on --target, which leaves no direction to look in; move one of them");
  }
}

}  // namespace

Assignments operator+(Assignments earlier, const Assignments& later) {
  earlier.insert(earlier.end(), later.begin(), later.end());
  return earlier;
}

void checkAssignment(const Assignment& assignment) {
  applyToDefaults({assignment});
}

Settings buildUncheckedSettings(const Assignments& assignments) {
  Settings settings = applyToDefaults(assignments);
  // The assignments select the implied defaults but must also override them, so they are applied twice.
  if (const Assignments implied = impliedAssignments(settings); !implied.empty())
    settings = applyToDefaults(implied + assignments);
  const bool tracesPaths = settings.occlusion.method == Method::Path;
  const bool hasMaterialPass = std::ranges::any_of(settings.output.passes, [](Pass pass) {
    return passInfo(pass).quantity == PassInfo::Quantity::Material;
  });
  if (settings.lighting.environment || hasMaterialPass) settings.load.use.materials = MaterialDetail::Surface;
  settings.load.use.showsUvs = std::ranges::count(settings.output.passes, Pass::Uv) > 0;
  if (tracesPaths) settings.load.use.materials = MaterialDetail::All;
  return settings;
}

Settings buildSettings(const Assignments& assignments) {
  Settings settings = buildUncheckedSettings(assignments);
  checkCombination(settings);
  return settings;
}

Settings buildBakeSettings(const Assignments& assignments) {
  Assignments defaults = {{"pass", "ao"}, {"size", "1024x1024"}, {"radius", "25%"}};
  Assignments relevant = assignments;
  std::erase_if(relevant,
                [](const Assignment& one) { return findSetting(one.name, bakeSettingsTable()) == nullptr; });
  const BakeSettings requested = applyToDefaults(relevant).bake;
  const bool bakesLightmap =
      std::ranges::count(applyToDefaults(relevant).output.passes, Pass::Irradiance) > 0;
  if (bakesLightmap) {
    defaults.insert(defaults.end(), {{"environment", "overcast"}, {"transparency", "true"}});
  } else {
    // A config file may hold lighting settings for its renders. They affect only a lightmap, so they must not
    // get into the recipes of other maps.
    std::erase_if(relevant, [](const Assignment& one) {
      return requireSetting(one.name).group == "Lighting" || one.name == "bounces" || one.name == "denoiser";
    });
  }
  // New charts are packed twice the padding apart, so a smaller padding leaves them more of the texture.
  if (requested.makesUvs()) defaults.push_back({"padding", "4"});
  // The low-poly model gets the up axis and the default colour with which the studio shows the original.
  for (const Assignment& one : requested.simplify ? presetAssignments(Preset::Studio) : Assignments()) {
    if (one.name == "up" || one.name == "color") defaults.push_back(one);
  }
  if (requested.simplify) defaults.push_back({"pass", "normal,albedo,ao"});
  Settings settings = applyToDefaults(defaults + relevant);
  if (settings.lighting.autoExposure)
    throw UsageError("--exposure auto needs a rendered picture to meter; for a bake, give a number of stops");
  if (requested.cage && !requested.from && !requested.simplify)
    throw UsageError("--cage is for --from or --simplify");
  for (const Pass pass : settings.output.passes) {
    if (passInfo(pass).availability == PassInfo::Availability::RenderOnly) {
      throw UsageError(fmt::format("a bake has no pass {}; give --pass {}", passName(pass),
                                   findSetting("pass", bakeSettingsTable())->syntax.expected));
    }
  }
  settings.occlusion.samples =
      settings.occlusion.samples.value_or(bakesLightmap ? kDefaultBakePaths : kDefaultBakeRays);
  settings.occlusion.power = settings.occlusion.power.value_or(1);
  settings.load.use.geometry = GeometryDetail::WithSource;
  if (std::ranges::count(settings.output.passes, Pass::Normal) > 0 || requested.simplify)
    settings.load.use.materials = MaterialDetail::Surface;
  if (bakesLightmap) settings.load.use.materials = MaterialDetail::All;
  return settings;
}

Settings buildUnwrapSettings(const Assignments& assignments) {
  Assignments relevant = {{"padding", "2"}};
  std::ranges::copy_if(assignments, std::back_inserter(relevant), [](const Assignment& one) {
    return findSetting(one.name, unwrapSettingsTable()) != nullptr;
  });
  return buildBakeSettings(relevant);
}

Stage firstAffectedStage(const Assignment& assignment) {
  if (assignment.name != "preset") return requireSetting(assignment.name).stage;
  Stage first = Stage::Raster;  // Changing the preset can always change the supersampling.
  for (const Assignment& implied : presetAssignments(applyToDefaults({assignment}).run.preset))
    first = std::min(first, requireSetting(implied.name).stage);
  return first;
}

Assignments recordedAssignments(const Settings& settings, const std::vector<Setting>& table) {
  Assignments assignments;
  for (const Setting& setting : table) {
    if (setting.inRecipe) assignments.push_back({setting.name, setting.format(settings)});
  }
  if (&table != &settingsTable()) return assignments;
  for (const auto& [name, value] : settings.shaders.uniforms)
    assignments.push_back({fmt::format("{}.{}", kUniformPrefix, name), value});
  for (const auto& [name, value] : settings.shaders.defines)
    assignments.push_back({fmt::format("{}.{}", kDefinePrefix, name), value});
  return assignments;
}

Assignments recipeAssignments(const Settings& settings, const std::vector<Setting>& table) {
  const Settings defaults = applyToDefaults(impliedAssignments(settings));
  Assignments assignments = recordedAssignments(settings, table);
  std::erase_if(assignments, [&](const Assignment& one) {
    const Setting* setting = findSetting(one.name, table);
    return setting != nullptr && setting->addedAfterFirstRelease && one.value == setting->format(defaults);
  });
  return assignments;
}

Assignments withoutOverridden(const Assignments& assignments) {
  Assignments winners;
  for (const Setting& setting : settingsTable()) {
    const auto last =
        std::find_if(assignments.rbegin(), assignments.rend(),
                     [&](const Assignment& assignment) { return assignment.name == setting.name; });
    if (last != assignments.rend()) winners.push_back(*last);
  }
  std::map<std::string, std::string> shaderParameters;
  for (const auto& [name, value] : assignments) {
    if (isShaderParameter(name)) shaderParameters[name] = value;
  }
  for (const auto& [name, value] : shaderParameters) winners.push_back({name, value});
  return winners;
}

bool namesPath(const Assignment& assignment) {
  const ValueKind kind = requireSetting(assignment.name).syntax.kind;
  if (kind == ValueKind::Folder) return true;
  if (asciiLower(assignment.value) == "none" || isHeldImageName(assignment.value)) return false;
  if (assignment.name == "background") return isImageName(assignment.value);
  return kind == ValueKind::File ||
         (kind == ValueKind::Environment && !isBuiltInEnvironment(assignment.value)) ||
         (kind == ValueKind::ShaderFolder && assignment.value != kBuiltInShaders);
}

std::string formatAsFlag(const Assignment& assignment) {
  if (isShaderParameter(assignment.name)) {
    const std::size_t dot = assignment.name.find('.');
    return fmt::format("--{} {}", assignment.name.substr(0, dot),
                       shellQuote(assignment.name.substr(dot + 1) + "=" + assignment.value));
  }
  const std::string flag = "--" + assignment.name;
  if (requireSetting(assignment.name).syntax.kind == ValueKind::Switch) {
    return syntax::onOff().parse(assignment.value) == true ? flag : flag + "=false";
  }
  const bool isRepeated = requireSetting(assignment.name).syntax.kind == ValueKind::Globs;
  std::vector<std::string> words;
  for (const std::string_view value :
       isRepeated ? split(assignment.value, kGlobSeparator) : std::vector<std::string_view>{assignment.value})
    words.push_back(flag + (value.starts_with('-') ? "=" : " ") + shellQuote(value));
  return join(words, " ");
}

}  // namespace ssao
