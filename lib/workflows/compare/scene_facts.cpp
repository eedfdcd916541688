// Measures the facts of a model. scene_changes.cpp compares them.

#include "workflows/compare/scene_facts.h"

#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>

#include "core/base/encoding.h"
#include "core/base/hash.h"
#include "core/base/text.h"
#include "scene/geometry/aabb.h"
#include "scene/model/model.h"

namespace ssao {
namespace {

/// The most bytes that each list of objects, materials or textures may add to a recipe.
constexpr std::size_t kMaxFactListBytes = 8000;

/// Sums over some triangles, in model space.
struct ShapeSums {
  std::size_t triangles = 0;
  Aabb bounds;
  double area = 0;
  glm::dvec3 areaVector{};
  glm::dvec3 moment{};  ///< The sum of the triangles' centres, weighted by their areas.
  double volume = 0;    ///< The signed volume of the cones from the origin to the triangles.

  void add(const std::array<glm::vec3, 3>& corners) {
    const auto& [a, b, c] = corners;
    const glm::dvec3 vector = glm::cross(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a)) / 2.0;
    ++triangles;
    for (const glm::vec3& corner : corners) bounds.add(corner);
    area += glm::length(vector);
    areaVector += vector;
    moment += glm::dvec3(a + b + c) * (glm::length(vector) / 3);
    volume += glm::dot(glm::dvec3(a), vector) / 3;
  }
};

double roundToDecimals(double value, int decimals) {
  return parseNumber(fmt::format("{:.{}f}", value, decimals)).value_or(0) + 0.0;
}

/// Returns the facts of a shape. "centroid" is that of its surface, from the centre of its bounds and in
/// diagonals. "winding" has the signed volume and the summed area vector, both scaled so that they do not
/// depend on the shape's size or position. Turning the shape inside out negates all four.
Json shapeToJson(const ShapeSums& sums, const Placement& placement) {
  const double diagonal = sums.bounds.diagonal();
  const double fileDiagonal = diagonal > 0 ? diagonal / placement.scale : 1;
  const int decimals = std::max(0, 4 - static_cast<int>(std::floor(std::log10(fileDiagonal))));
  const auto point = [&](const glm::dvec3& inModel) {
    const glm::dvec3 inFile = placement.toFileSpace(inModel);
    return Json{roundToDecimals(inFile.x, decimals), roundToDecimals(inFile.y, decimals),
                roundToDecimals(inFile.z, decimals)};
  };
  const auto ratio = [](double value, double whole) {
    return whole > 0 ? roundToDecimals(value / whole, 4) : 0;
  };
  const double volumeAboutCentre = sums.volume - glm::dot(sums.bounds.centre(), sums.areaVector) / 3;
  const glm::dvec3 offCentre = sums.moment - sums.bounds.centre() * sums.area;
  const double scale = sums.area * diagonal;
  return {{"triangles", sums.triangles},
          {"min", point(sums.bounds.min)},
          {"max", point(sums.bounds.max)},
          {"area", ratio(sums.area, diagonal * diagonal)},
          {"centroid", {ratio(offCentre.x, scale), ratio(offCentre.y, scale), ratio(offCentre.z, scale)}},
          {"winding",
           {ratio(6 * volumeAboutCentre, scale), ratio(sums.areaVector.x, sums.area),
            ratio(sums.areaVector.y, sums.area), ratio(sums.areaVector.z, sums.area)}}};
}

/// Adds each used material with a hash of its base colour and its number of triangles, and each texture with
/// hashes of its texels and of its file. A texture that could not be loaded is null.
void addMaterialFacts(const Model& model, Json& facts) {
  constexpr std::size_t kHashDigits = 8;
  std::map<std::string, std::pair<Hash, std::size_t>> materials;
  Json textures = Json::object();
  const std::vector<std::size_t> counts = model.countTrianglesByMaterial();
  // The first material stands for "no material".
  for (std::size_t i = 1; i < counts.size(); ++i) {
    const Material& material = model.materials[i];
    if (counts[i] == 0) continue;
    auto& [colour, triangles] = materials[toUtf8(material.name)];
    colour.add(std::array{material.diffuse.value_or(glm::vec3(-1))});
    triangles += counts[i];
    for (const TextureMap* map : material.maps()) {
      if (map->texture && !textures.contains(toUtf8(map->name))) {
        const auto& texels = std::get<Image::Bytes>(map->texture->image.samples);
        textures[toUtf8(map->name)] = {
            Hash().add(texels).hex().substr(0, kHashDigits),
            Hash().add(std::array{map->texture->hash}).hex().substr(0, kHashDigits)};
      }
      if (map->isLost) textures.emplace(toUtf8(map->name), nullptr);
    }
  }
  facts["materials"] = Json::object();
  for (const auto& [name, entry] : materials)
    facts["materials"][name] = {entry.first.hex().substr(0, kHashDigits), entry.second};
  facts["textures"] = textures;
}

}  // namespace

Json measureSceneFacts(const Model& model) {
  ShapeSums whole;
  std::map<std::string, ShapeSums> objects;
  for (const MeshInstance& instance : model.instances) {
    const std::vector<ObjectRun>& runs = instance.mesh->objects;
    for (std::size_t run = 0; run < runs.size(); ++run) {
      ShapeSums& object = objects[toUtf8(model.objectNames[instance.objectIndex(runs[run].firstTriangle)])];
      const std::size_t end =
          run + 1 < runs.size() ? runs[run + 1].firstTriangle : instance.mesh->triangleCount();
      for (std::size_t triangle = runs[run].firstTriangle; triangle < end; ++triangle) {
        const std::array<glm::vec3, 3> corners = instance.trianglePositions(triangle);
        whole.add(corners);
        object.add(corners);
      }
    }
  }

  Json facts = shapeToJson(whole, model.placement);
  facts["objects"] = Json::object();
  constexpr std::size_t kFewestBytesPerObject = 64;
  if (objects.size() * kFewestBytesPerObject > kMaxFactListBytes) facts.erase("objects");
  for (const auto& [name, sums] : objects) {
    if (facts.contains("objects")) facts["objects"][name] = shapeToJson(sums, model.placement);
  }
  addMaterialFacts(model, facts);
  for (const char* list : {"objects", "materials", "textures"}) {
    if (facts.contains(list) && compactJson(facts[list]).size() > kMaxFactListBytes) facts.erase(list);
  }
  return facts;
}

}  // namespace ssao
