#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "base/encoding.h"
#include "base/text.h"
#include "console.h"
#include "formats/load.h"
#include "mesh/upright.h"
#include "render/plan.h"
#include "settings/recipe.h"
#include "settings/table.h"
#include "ssao/error.h"

namespace ssao::app {
namespace {

Json vectorToJson(const glm::dvec3& vector) {
  return {vector.x, vector.y, vector.z};
}

std::string describeVector(const glm::dvec3& vector, int digits = 12) {
  return fmt::format("{1:.{0}g},{2:.{0}g},{3:.{0}g}", digits, vector.x, vector.y, vector.z);
}

Json mapToJson(const TextureMap& map, const std::filesystem::path& model) {
  if (map.name.empty()) return nullptr;
  Json object = {{"name", toUtf8(map.name)}, {"file", nullptr}};
  if (const auto& texture = map.texture) {
    object.update({{"file", (texture->file.empty() ? model : texture->file).string()},
                   {"width", texture->storedSize.x},
                   {"height", texture->storedSize.y}});
  }
  return object;
}

bool isCutOut(const Material& material) {
  return material.cutOut() != nullptr || material.isAbsent || (material.hasVertexAlpha && !material.blends());
}

/// Those that the file names, in its order.
std::vector<std::string> objectsOf(const Model& model) {
  std::vector<bool> isUsed(model.objectNames.size());
  for (const ObjectRun& run : model.mesh.objects) isUsed[run.object] = true;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < isUsed.size(); ++i) {
    if (isUsed[i] && !model.objectNames[i].empty()) names.push_back(model.objectNames[i]);
  }
  return names;
}

std::string nameOf(UpAxis axis) {
  Settings settings;
  settings.camera.up = axis;
  return settingNamed("up").format(settings);
}

Json modelToJson(const std::filesystem::path& file, const Model& model, const Plan& plan, UpAxis guess) {
  const Placement& placement = model.placement;
  Json materials = Json::array();
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if (material.name.empty()) continue;
    materials.push_back({{"name", material.name},
                         {"triangles", part.triangleCount},
                         {"diffuse", material.diffuse ? vectorToJson(*material.diffuse) : Json()},
                         {"texture", mapToJson(material.colourMap, file)},
                         {"opacity_texture", mapToJson(material.opacityMap, file)},
                         {"cut_out", isCutOut(material)}});
  }
  Json cameras = Json::array();
  for (const FileCamera& camera : model.cameras) {
    cameras.push_back({{"index", camera.index},
                       {"name", camera.name},
                       {"node", camera.nodeName},
                       {"type", camera.ortho ? "orthographic" : "perspective"},
                       {"position", vectorToJson(camera.position)}});
  }
  return {{"file", file.string()},
          {"format", model.format},
          {"up", nameOf(plan.settings.camera.up)},
          {"up_guess", nameOf(guess)},
          {"vertices", model.fileVertices},
          {"faces", model.fileFaces},
          {"triangles", model.mesh.triangleCount()},
          {"surface_area", model.surfaceArea},
          {"bounds",
           {{"min", vectorToJson(placement.low)},
            {"max", vectorToJson(placement.high)},
            {"diagonal", placement.diagonal}}},
          {"vertex_colours", !model.mesh.colours.empty()},
          {"materials", materials},
          {"objects", objectsOf(model)},
          {"plates", model.plateCount},
          {"cameras", cameras},
          {"resolved", toJson(plan.resolved)},
          {"warnings", model.warnings}};
}

void printMaterial(const Material& material, std::size_t triangles, Console& console) {
  console.result(fmt::format("material      {}: {}{}{}", material.name, counted(triangles, "triangle"),
                             material.diffuse ? ", Kd " + describeVector(*material.diffuse, 4) : "",
                             isCutOut(material) ? ", cut out" : ""));
  for (const auto& [keyword, map] :
       {std::pair{"map_Kd", &material.colourMap}, {"map_d", &material.opacityMap}}) {
    if (map->name.empty()) continue;
    const auto& texture = map->texture;
    console.result(fmt::format(
        "  {:<12}{} -> {}", keyword, toUtf8(map->name),
        texture ? fmt::format("{} ({}x{})", texture->file.empty() ? "embedded" : texture->file.string(),
                              texture->storedSize.x, texture->storedSize.y)
                : "not used"));
  }
}

void printModel(const std::filesystem::path& file, const Model& model, const Plan& plan, UpAxis guess,
                Console& console) {
  const auto line = [&](std::string_view label, const auto& value) {
    console.result(fmt::format("{:<14}{}", label, value));
  };
  const Placement& placement = model.placement;
  line("file", file.string());
  line("format", model.format);
  line("vertices",
       fmt::format("{}{}", model.fileVertices, model.mesh.colours.empty() ? "" : ", with colours"));
  line("faces", model.fileFaces);
  line("triangles", model.mesh.triangleCount());
  line("surface area", fmt::format("{:.6g}", model.surfaceArea));
  line("bounds", fmt::format("{} to {}", describeVector(placement.low), describeVector(placement.high)));
  line("diagonal", fmt::format("{:.6g}", placement.diagonal));
  line("up", nameOf(plan.settings.camera.up));
  line("up guess", nameOf(guess));
  if (model.plateCount > 1) line("plates", model.plateCount);
  for (const auto& [name, value] : plan.resolved) line(name, value);
  constexpr std::size_t kMostListed = 50;
  const std::vector<std::string> objects = objectsOf(model);
  for (std::size_t i = 0; i < std::min(objects.size(), kMostListed); ++i) line("object", objects[i]);
  if (objects.size() > kMostListed)
    line("", fmt::format("and {} more, which --json lists", objects.size() - kMostListed));
  for (const Part& part : model.mesh.parts) {
    const Material& material = model.materials[part.material];
    if (!material.name.empty()) printMaterial(material, part.triangleCount, console);
  }
  for (const FileCamera& camera : model.cameras) {
    line("camera",
         fmt::format("{}: '{}', {}, at {}", camera.index, camera.name.empty() ? camera.nodeName : camera.name,
                     camera.ortho ? "orthographic" : "perspective", describeVector(camera.position, 6)));
  }
}

ExitCode run(const Arguments& arguments, Console& console) {
  if (arguments.operands().size() != 1) throw UsageError("info needs one model: ssao-render info FILE");
  const std::filesystem::path& file = arguments.operands()[0];
  Settings settings = buildSettings(arguments.assignments());
  settings.load.factsOnly = true;
  const auto model = loadModel(file, settings.load);
  const Plan plan = makePlan(*model, settings);
  const UpAxis guess = guessUp(*model);
  printModel(file, *model, plan, guess, console);
  for (const std::string& warning : model->warnings) console.warning(warning);
  for (const std::string& hint : plan.hints) console.note(hint);
  console.document(modelToJson(file, *model, plan, guess));
  return kDone;
}

}  // namespace

Command infoCommand() {
  return {"info",
          "FILE",
          "Show what the loader understood, and what a render would choose",
          settingFlags() + commonFlags(),
          {{"Bounds, materials, and where each texture was found", "info scene.obj"},
           {"Fail on any warning, as a check on an asset", "info scene.obj --strict --quiet"}},
          run};
}

}  // namespace ssao::app
