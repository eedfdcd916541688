#include "bake/light_model.h"

#include <fmt/format.h>

#include "bake/draft.h"
#include "bake/fit.h"
#include "base/disjoint_sets.h"
#include "base/failure.h"
#include "formats/load.h"
#include "mesh/simplify.h"

namespace ssao::bake {
namespace {

/// For each corner, weighted by angle (Thürmer and Wüthrich 1998). A normal map jumps at a hard edge, so only
/// a sharp one that is a seam of the UVs is hard.
Buffer<glm::vec3> normalsFor(const Mesh& mesh, const Buffer<std::uint32_t>& vertices,
                             const Buffer<glm::vec2>& uvs) {
  constexpr float kCosineOfSharp = 0.5F;
  const auto facet = [&](std::uint32_t triangle) { return unitOrZero(mesh.areaVector(triangle)); };
  const Buffer<std::uint32_t> opposite =
      pairEdges(vertices, [&](std::uint32_t a, std::uint32_t b) { return 1 + glm::dot(facet(a), facet(b)); });
  DisjointSets fans(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const std::uint32_t other = opposite[corner];
    if (other == kNoIndex) continue;
    const bool isSeam = uvs[corner] != uvs[nextCorner(other)] || uvs[nextCorner(corner)] != uvs[other];
    if (!isSeam || glm::dot(facet(corner / 3), facet(other / 3)) > kCosineOfSharp)
      fans.join(corner, nextCorner(other));
  }
  Buffer<glm::vec3> sums(opposite.size(), glm::vec3(0));
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const auto toward = [&](std::uint32_t other) {
      return unitOrZero(mesh.positions[mesh.indices[other]] - mesh.positions[mesh.indices[corner]]);
    };
    const float angle = std::acos(
        std::clamp(glm::dot(toward(nextCorner(corner)), toward(previousCorner(corner))), -1.0F, 1.0F));
    sums[fans.rootOf(corner)] += facet(corner / 3) * angle;
  }
  Buffer<glm::vec3> normals(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner)
    normals[corner] = unitOrZero(sums[fans.rootOf(corner)]);
  return normals;
}

glm::vec2 finishOf(const Material& material) {
  return material.isUnlit ? glm::vec2(1, 0) : glm::vec2(material.roughness, material.metallic);
}

Material materialFor(const Model& look, const Settings& settings) {
  Material material;
  material.name = "baked";
  material.diffuse = uniformColour(look, settings.surface).value_or(plainColour({}, settings.surface));
  const glm::vec2 finish = finishOf(look.materialOf(0));
  material.roughness = finish.x;
  material.metallic = finish.y;
  // Of a face that is there twice, the simplified model has only one.
  material.isSingleSided =
      !look.mesh.hasDoubledFaces() && std::ranges::all_of(look.mesh.parts, [&](const Part& part) {
        return look.materials[part.material].isSingleSided;
      });
  const bool hasAlbedo = std::ranges::count(settings.output.passes, Pass::Albedo) > 0;
  if (hasAlbedo && std::ranges::count(extrasFor(look), Extra::Coverage) > 0)
    material.alphaMode = AlphaMode::Mask;
  return material;
}

}  // namespace

std::vector<Extra> extrasFor(const Model& look) {
  std::set<Extra> extras;
  for (const Part& part : look.mesh.parts) {
    const Material& material = look.materials[part.material];
    if (material.cutOut() != nullptr || material.hasVertexAlpha ||
        (material.blends() && material.colourMap.texture))
      extras.insert(Extra::Coverage);
    if (material.metalMap.texture || finishOf(material) != finishOf(look.materialOf(0)))
      extras.insert(Extra::Finish);
    if (material.emission != glm::vec3(0)) extras.insert(Extra::Emission);
  }
  return {extras.begin(), extras.end()};
}

std::shared_ptr<const Model> lightModelOf(const Model& model, const Model& look, const Settings& settings,
                                          Report& report, const Progress& progress) {
  const int count = settings.bake.simplify.value_or(0);
  const Simplified simplified = simplify(model, count);
  const Welded& mesh = simplified.mesh;
  if (mesh.indices.empty()) throw SceneError(fmt::format("--simplify {} leaves no face of it", count));
  if (simplified.needed > 0)
    report.note(fmt::format(
        "its parts and holes need {} triangles, so some are merged; raise --simplify for a truer shape",
        simplified.needed));
  Contents contents;
  Polygons& polygons = contents.polygons;
  for (const glm::vec3& position : mesh.positions)
    polygons.positions.push_back(model.placement.toFile(position));
  polygons.corners.position = mesh.indices;
  const LoadSettings load = {.assetRoot = {}, .withOrigins = true};
  auto bare = makeModel(contents, load);
  if (bare->mesh.triangleCount() < model.mesh.triangleCount()) {
    polygons.positions = fitTo(Gauge(model, std::nullopt, settings.bake.side), *bare, settings.bake.side);
    bare = makeModel(contents, load);
  }

  polygons.texcoords = layOut(*bare, settings, false, report, progress).uvs;
  polygons.normals = normalsFor(bare->mesh, mesh.indices, polygons.texcoords);
  polygons.corners.texcoord = firstNumbers(mesh.indices.size());
  polygons.corners.normal = polygons.corners.texcoord;
  contents.materials.push_back(materialFor(look, settings));
  polygons.states[0].material = 1;
  if (hasGlass(look) ||
      std::ranges::any_of(look.materials, [](const Material& one) { return one.sheen != glm::vec3(0); }))
    report.note("a simplified model has one material, with no sheen, and in which glass is solid");
  constexpr double kLeastKept = 0.8;  // Smoothing a scan's bumps away loses less.
  if (const double kept = bare->surfaceArea / model.surfaceArea;
      kept < kLeastKept && !model.mesh.hasDoubledFaces())
    report.note(fmt::format(
        "only {:.0f}% of its surface is left, so parts are lost; raise --simplify to keep them", 100 * kept));
  return makeModel(std::move(contents), load);
}

}  // namespace ssao::bake
