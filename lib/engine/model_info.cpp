// Engine::describe(), which gathers what the `info` command reports about a model.

#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/settings/recipe.h"
#include "core/settings/table.h"
#include "engine/engine.h"
#include "scene/analysis/up_axis.h"

namespace ssao {
namespace {

Json vectorToJson(const glm::dvec3& vector) {
  return {vector.x, vector.y, vector.z};
}

Json mapToJson(const TextureMap& map, const std::filesystem::path& model) {
  if (map.name.empty()) return nullptr;
  Json object = {{"name", toUtf8(map.name)}, {"file", nullptr}};
  if (const auto& texture = map.texture) {
    object.update({{"file", (texture->file.empty() ? model : texture->file).string()},
                   {"width", texture->originalSize.x},
                   {"height", texture->originalSize.y}});
  }
  return object;
}

bool isCutOut(const Material& material) {
  return material.cutOutMap() != nullptr || material.isInvisible ||
         (material.hasVertexAlpha && !material.isAlphaBlended());
}

/// Returns the names of the objects that have both a name and triangles, in the file's order.
std::vector<std::string> usedObjectNames(const Model& model) {
  const std::vector<bool> isUsed = model.findUsedObjects();
  std::vector<std::string> names;
  for (std::size_t i = 0; i < isUsed.size(); ++i) {
    if (isUsed[i] && !model.objectNames[i].empty()) names.push_back(model.objectNames[i]);
  }
  return names;
}

bool hasVertexColours(const Model& model) {
  return std::ranges::any_of(model.instances,
                             [](const MeshInstance& instance) { return !instance.mesh->colours.empty(); });
}

std::string upAxisName(UpAxis axis) {
  Settings settings;
  settings.camera.up = axis;
  return requireSetting("up").format(settings);
}

}  // namespace

std::pair<Json, Plan> Engine::describe(const Model& model, const std::filesystem::path& file,
                                       const Settings& settings) {
  const Plan plan = makePlan(model, settings);
  const Placement& placement = model.placement;
  Json materials = Json::array();
  const std::vector<std::size_t> triangles = model.countTrianglesByMaterial();
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const Material& material = model.materials[i];
    if (material.name.empty() || triangles[i] == 0) continue;
    materials.push_back({{"name", material.name},
                         {"triangles", triangles[i]},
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
  Json animations = Json::array();
  for (const ClipInfo& clip : model.clips)
    animations.push_back({{"index", animations.size()}, {"name", clip.name}, {"duration", clip.duration}});
  const std::size_t points = model.countPoints();
  const Json info = {{"file", file.string()},
                     {"format", model.format},
                     {"up", upAxisName(plan.settings.camera.up)},
                     {"up_guess", upAxisName(guessUpAxis(model))},
                     {"vertices", model.fileVertexCount},
                     {"faces", model.fileFaceCount},
                     {"triangles", model.triangleCount - points},
                     {"points", points},
                     {"surface_area", model.surfaceArea},
                     {"bounds",
                      {{"min", vectorToJson(placement.boundsMin)},
                       {"max", vectorToJson(placement.boundsMax)},
                       {"diagonal", placement.diagonal}}},
                     {"vertex_colours", hasVertexColours(model)},
                     {"materials", materials},
                     {"objects", usedObjectNames(model)},
                     {"plates", model.plateCount},
                     {"cameras", cameras},
                     {"variants", model.variants},
                     {"animations", animations},
                     {"resolved", toJson(plan.resolved)},
                     {"warnings", model.warnings}};
  return {info, plan};
}

}  // namespace ssao
