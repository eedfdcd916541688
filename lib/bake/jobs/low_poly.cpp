#include "bake/jobs/low_poly.h"

#include <fmt/format.h>

#include "bake/jobs/working_file.h"
#include "bake/sampling/vertex_fit.h"
#include "bake/simplify/simplify.h"
#include "core/base/disjoint_sets.h"
#include "core/base/failure.h"
#include "formats/load.h"

namespace ssao::bake {
namespace {

/// Returns an angle-weighted normal for each corner (Thürmer and Wüthrich 1998). A normal map is
/// discontinuous at a hard edge, so a sharp edge is made hard only if it is a UV seam, or if the original has
/// a crease there too.
Buffer<glm::vec3> computeLowPolyNormals(const Mesh& mesh, const SimplifiedMesh& simplified,
                                        const Buffer<glm::vec2>& uvs) {
  constexpr float kSharpEdgeCosine = 0.5F;
  const Buffer<std::uint32_t>& vertices = simplified.mesh.indices;
  const auto geometricNormal = [&](std::uint32_t triangle) {
    return normaliseOrZero(mesh.areaVector(triangle));
  };
  const Buffer<std::uint32_t> opposite = findOppositeCorners(vertices, [&](std::uint32_t a, std::uint32_t b) {
    return 1 + glm::dot(geometricNormal(a), geometricNormal(b));
  });
  DisjointSets fans(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const std::uint32_t other = opposite[corner];
    if (other == kNoIndex) continue;
    const bool isSeam = uvs[corner] != uvs[nextCorner(other)] || uvs[nextCorner(corner)] != uvs[other];
    const bool isCrease = simplified.isOnCrease[vertices[corner]] && simplified.isOnCrease[vertices[other]];
    if (!(isSeam || isCrease) ||
        glm::dot(geometricNormal(corner / 3), geometricNormal(other / 3)) > kSharpEdgeCosine)
      fans.join(corner, nextCorner(other));
  }
  Buffer<glm::vec3> sums(opposite.size(), glm::vec3(0));
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const auto directionTo = [&](std::uint32_t other) {
      return normaliseOrZero(mesh.positions[mesh.indices[other]] - mesh.positions[mesh.indices[corner]]);
    };
    const float angle = std::acos(std::clamp(
        glm::dot(directionTo(nextCorner(corner)), directionTo(previousCorner(corner))), -1.0F, 1.0F));
    // A mesh of many parts is also weighted by area, so that slivers do not bend the normals of a large flat
    // face beside them.
    const auto area = static_cast<float>(
        simplified.method == SimplifiedMesh::Method::Parts ? mesh.triangleArea(corner / 3) : 1);
    sums[fans.findRoot(corner)] += geometricNormal(corner / 3) * angle * area;
  }
  Buffer<glm::vec3> normals(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner)
    normals[corner] = normaliseOrZero(sums[fans.findRoot(corner)]);
  return normals;
}

glm::vec2 roughnessAndMetallic(const Material& material) {
  return material.isUnlit ? glm::vec2(1, 0) : glm::vec2(material.roughness, material.metallic);
}

Material makeLowPolyMaterial(const Model& source, const Settings& settings) {
  Material material;
  material.name = "baked";
  material.diffuse =
      findUniformColour(source, settings.surface).value_or(untexturedColour({}, settings.surface));
  const glm::vec2 factors = roughnessAndMetallic(source.triangleMaterial(0));
  material.roughness = factors.x;
  material.metallic = factors.y;
  // Simplifying keeps only one copy of a doubled face, which must then be visible from both sides.
  material.isSingleSided =
      !source.mesh().hasDoubledFaces() && std::ranges::all_of(source.mesh().parts, [&](const MeshPart& part) {
        return source.materials[part.material].isSingleSided;
      });
  const bool hasAlbedo = std::ranges::count(settings.output.passes, Pass::Albedo) > 0;
  if (hasAlbedo && std::ranges::count(findExtraMaps(source), ExtraMap::Coverage) > 0)
    material.alphaMode = AlphaMode::Mask;
  return material;
}

/// Above this value of ShapeError::surface, a model looks plainly damaged.
constexpr double kMaxSurfaceError = 0.06;

LoadSettings lowPolyLoadSettings() {
  return {.assetRoot = {}, .use = {.geometry = GeometryDetail::WithSource}};
}

/// Simplifies one model to any triangle count, and measures the error of each result.
class Reducer {
 public:
  struct Result {
    SimplifiedMesh simplified;
    Asset contents = {};  ///< The simplified polygons, in the coordinates of the original's file.
    std::shared_ptr<const Model> geometry = {};  ///< `contents` as a model, or null if no face is left.
  };

  Reducer(const Model& model, Side side) : original_(model, std::nullopt, side), views_(original_) {}

  [[nodiscard]] Result reduceTo(std::size_t count) const {
    const Model& model = original_.model();
    const TriangleVisibility visibility = {
        .isIncluded = [&](std::uint32_t triangle) { return views_.isIncluded(triangle); },
        .isReversed = [&](std::uint32_t triangle) { return original_.isReversed(triangle); },
        .visibleFractions = [&](const WeldedMesh& mesh,
                                double error) { return views_.visibleFractions(mesh, error); }};
    Result result = {simplify(model, visibility, count)};
    const WeldedMesh& mesh = result.simplified.mesh;
    if (mesh.indices.empty()) return result;
    Polygons& polygons = result.contents.polygons;
    for (const glm::vec3& position : mesh.positions)
      polygons.positions.push_back(model.placement.toFileSpace(position));
    polygons.corners.position = mesh.indices;
    result.geometry = buildModel(result.contents, lowPolyLoadSettings());
    if (result.simplified.method == SimplifiedMesh::Method::Manifold) {
      polygons.positions = fitVertices(original_, *result.geometry, original_.side());
      result.geometry = buildModel(result.contents, lowPolyLoadSettings());
    }
    return result;
  }

  [[nodiscard]] ShapeError measureError(const Model& lowPoly) const { return views_.measureError(lowPoly); }

  /// Tries ever higher triangle counts, and returns the first whose surface error is acceptable. `error` is
  /// the surface error at `count`.
  [[nodiscard]] std::size_t findSufficientCount(std::size_t count, double error) const {
    const std::size_t originalCount = original_.mesh().triangleCount();
    while (error > kMaxSurfaceError && count < originalCount) {
      // The error is roughly inversely proportional to the count. Aim 20% higher than that predicts, and
      // round up to two significant digits.
      const double wanted = static_cast<double>(count) * std::clamp(1.2 * error / kMaxSurfaceError, 1.5, 8.0);
      const double step = std::pow(10, std::max(std::floor(std::log10(wanted)) - 1, 0.0));
      count = std::min(static_cast<std::size_t>(std::ceil(wanted / step) * step), originalCount);
      if (const auto geometry = count < originalCount ? reduceTo(count).geometry : nullptr)
        error = measureError(*geometry).surface;
    }
    return count;
  }

 private:
  RayBaker original_;
  OutsideViews views_;
};

}  // namespace

std::vector<ExtraMap> findExtraMaps(const Model& source) {
  std::set<ExtraMap> extras;
  for (const MeshPart& part : source.mesh().parts) {
    const Material& material = source.materials[part.material];
    if (material.cutOutMap() != nullptr || material.hasVertexAlpha ||
        (material.isAlphaBlended() && material.colourMap.texture))
      extras.insert(ExtraMap::Coverage);
    if (material.metallicRoughnessMap.texture || material.hasSeparateBaseMaps() ||
        roughnessAndMetallic(material) != roughnessAndMetallic(source.triangleMaterial(0)))
      extras.insert(ExtraMap::MetallicRoughness);
    if (material.emission != glm::vec3(0)) extras.insert(ExtraMap::Emission);
  }
  return {extras.begin(), extras.end()};
}

std::shared_ptr<const Model> makeLowPoly(const Model& model, HighPoly& highPoly, const Settings& settings,
                                         Report& report, const Progress& progress) {
  const int count = settings.bake.simplify.value_or(0);
  const Model& source = *highPoly.model;
  const Side side = settings.bake.side == Side::Auto ? Side::Outside : settings.bake.side;
  const Reducer reducer(model, side);
  auto [simplified, contents, geometry] = reducer.reduceTo(count);
  if (!geometry) throw SceneError(fmt::format("--simplify {} leaves the model with no faces", count));

  if (simplified.method == SimplifiedMesh::Method::Parts) {
    highPoly.side = side;
    highPoly.targetSide = Side::Front;
  }

  Polygons& polygons = contents.polygons;
  polygons.texcoords = unwrapModelUvs(*geometry, settings, /*shareInstanceUvs=*/false, report, progress).uvs;
  polygons.normals = computeLowPolyNormals(geometry->mesh(), simplified, polygons.texcoords);
  polygons.corners.texcoord = identityIndices(polygons.texcoords.size());
  polygons.corners.normal = polygons.corners.texcoord;
  contents.materials.push_back(makeLowPolyMaterial(source, settings));
  contents.materials.back().isSingleSided &= !simplified.needsDoubleSided;
  polygons.states[0].material = 1;
  if (hasGlass(source) || std::ranges::any_of(source.materials, [](const Material& material) {
        return material.untexturedSheen() != glm::vec3(0);
      }))
    report.note(
        "a simplified model has only one material, so sheen is lost, and glass becomes opaque or is left out "
        "if it is faint");
  auto lowPoly = buildModel(std::move(contents), lowPolyLoadSettings());

  const ShapeError error = report.shapeError.emplace(reducer.measureError(*lowPoly));
  if (error.surface > kMaxSurfaceError) {
    report.warn(
        fmt::format("with {} triangles, {:.0f}% of the visible surface is missing or out of place; raise "
                    "--simplify to {} to keep the shape",
                    count, 100 * error.surface, reducer.findSufficientCount(count, error.surface)));
  }
  return lowPoly;
}

}  // namespace ssao::bake
