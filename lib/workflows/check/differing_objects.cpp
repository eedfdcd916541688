#include "workflows/check/differing_objects.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/base/encoding.h"
#include "core/settings/recipe.h"
#include "render/trace/ray_scene.h"
#include "scene/model/id_labels.h"

namespace ssao {

std::vector<DifferingObject> findDifferingObjects(Engine& engine, const std::shared_ptr<const Model>& model,
                                                  const Plan& plan, const PixelFlags& differing) {
  const auto total = static_cast<double>(std::ranges::count(differing, 1));
  if (total == 0 || !RayScene::version()) return {};
  const auto hasSeveral = [&](Pass pass) {
    const std::vector<std::string> names = IdLabels(*model, pass).names();
    return std::set(names.begin(), names.end()).size() > 1;
  };
  const Pass pass = hasSeveral(Pass::ObjectId) ? Pass::ObjectId : Pass::MaterialId;
  const char* kind = pass == Pass::ObjectId ? "object" : hasSeveral(pass) ? "material" : "model";
  const std::vector<std::string> names = IdLabels(*model, pass).names();
  const Image ids = engine.render(model, plan, pass, SampleType::Float).image;

  std::vector<std::size_t> countsById(names.size() + 1);
  const auto& values = std::get<Image::Floats>(ids.samples);
  for (std::size_t i = 0; i < differing.size(); ++i)
    countsById.at(static_cast<std::size_t>(values.at(i * ids.channels))) += differing[i];
  std::map<std::string, std::size_t> countsByName;
  for (std::size_t id = 0; id < countsById.size(); ++id) {
    if (countsById[id] > 0) countsByName[id == 0 ? "" : toUtf8(names[id - 1])] += countsById[id];
  }
  std::vector<DifferingObject> objects;
  objects.reserve(countsByName.size());
  for (const auto& [name, count] : countsByName)
    objects.push_back({.name = name,
                       .kind = name.empty() ? "background" : kind,
                       .percent = 100 * static_cast<double>(count) / total});
  std::ranges::stable_sort(objects, std::greater(), &DifferingObject::percent);
  return objects;
}

std::optional<Settings> withCameraOfGolden(Settings settings, std::string_view goldenRecipe) {
  CameraSettings& camera = settings.camera;
  const std::optional<Recipe> recipe = parseRecipe(goldenRecipe);
  if (!recipe || camera.fileCamera || camera.pose) return std::nullopt;
  camera.azimuth = camera.elevation = std::nullopt;
  for (const auto& [name, value] : recipe->resolved) {
    if (name == "eye" || name == "target" || name == "radius") requireSetting(name).parse(settings, value);
  }
  return settings;
}

std::string describeDifferingObjects(const std::vector<DifferingObject>& objects) {
  constexpr std::size_t kMaxNamed = 4;
  std::vector<std::string> parts;
  for (const auto& [name, kind, percent] : objects) {
    if (parts.size() == kMaxNamed || (percent < 1 && !parts.empty())) break;
    const std::string where = kind == "object"     ? fmt::format("'{}'", excerpt(name))
                              : kind == "material" ? fmt::format("the material '{}'", excerpt(name))
                                                   : "the " + kind;
    parts.push_back(fmt::format("{:.0f}% on {}", percent, where));
  }
  return "the differing pixels lie " + join(parts, ", ");
}

}  // namespace ssao
