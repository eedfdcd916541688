#include "bake/jobs/light_model.h"

#include <fmt/format.h>

#include "bake/jobs/draft.h"
#include "bake/sampling/fit.h"
#include "bake/simplify/simplify.h"
#include "core/base/disjoint_sets.h"
#include "core/base/failure.h"
#include "formats/load.h"

namespace ssao::bake {
namespace {

/// For each corner, weighted by angle (Thürmer and Wüthrich 1998). A normal map jumps at a hard edge, so a
/// sharp edge is hard only if it is a seam of the UVs, or if the original has a crease there too.
Buffer<glm::vec3> normalsFor(const Mesh& mesh, const Simplified& simplified, const Buffer<glm::vec2>& uvs) {
  constexpr float kCosineOfSharp = 0.5F;
  const Buffer<std::uint32_t>& vertices = simplified.mesh.indices;
  const auto facet = [&](std::uint32_t triangle) { return unitOrZero(mesh.areaVector(triangle)); };
  const Buffer<std::uint32_t> opposite =
      pairEdges(vertices, [&](std::uint32_t a, std::uint32_t b) { return 1 + glm::dot(facet(a), facet(b)); });
  DisjointSets fans(opposite.size());
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const std::uint32_t other = opposite[corner];
    if (other == kNoIndex) continue;
    const bool isSeam = uvs[corner] != uvs[nextCorner(other)] || uvs[nextCorner(corner)] != uvs[other];
    const bool isCrease = simplified.isOnCrease[vertices[corner]] && simplified.isOnCrease[vertices[other]];
    if (!(isSeam || isCrease) || glm::dot(facet(corner / 3), facet(other / 3)) > kCosineOfSharp)
      fans.join(corner, nextCorner(other));
  }
  Buffer<glm::vec3> sums(opposite.size(), glm::vec3(0));
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const auto toward = [&](std::uint32_t other) {
      return unitOrZero(mesh.positions[mesh.indices[other]] - mesh.positions[mesh.indices[corner]]);
    };
    const float angle = std::acos(
        std::clamp(glm::dot(toward(nextCorner(corner)), toward(previousCorner(corner))), -1.0F, 1.0F));
    // Among parts, a large flat face must not be bent by the slivers beside it.
    const auto area =
        static_cast<float>(simplified.method == Simplified::Method::Parts ? mesh.areaOf(corner / 3) : 1);
    sums[fans.rootOf(corner)] += facet(corner / 3) * angle * area;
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

/// Beyond this ShapeError::surface, a model plainly looks damaged.
constexpr double kMostSurfaceError = 0.06;

LoadSettings lowPolyLoading() {
  return {.assetRoot = {}, .withOrigins = true};
}

/// Makes the low-poly shapes of one model.
class Reducer {
 public:
  struct Result {
    Simplified simplified;
    Contents contents = {};                  ///< Its polygons, in the coordinates of the model's file.
    std::shared_ptr<const Model> bare = {};  ///< Those as a model, or null if no face is left.
  };

  Reducer(const Model& model, Side side) : original_(model, std::nullopt, side), views_(original_) {}

  [[nodiscard]] Result reduceTo(std::size_t count) const {
    const Model& model = original_.model();
    const Visibility visibility = {
        [&](std::uint32_t triangle) { return views_.isShown(triangle); },
        [&](std::uint32_t triangle) { return original_.isReversed(triangle); },
        [&](const Welded& mesh, double error) { return views_.visibleFractions(mesh, error); }};
    Result result = {simplify(model, visibility, count)};
    const Welded& mesh = result.simplified.mesh;
    if (mesh.indices.empty()) return result;
    Polygons& polygons = result.contents.polygons;
    for (const glm::vec3& position : mesh.positions)
      polygons.positions.push_back(model.placement.toFile(position));
    polygons.corners.position = mesh.indices;
    result.bare = makeModel(result.contents, lowPolyLoading());
    if (result.simplified.method == Simplified::Method::Manifold) {
      polygons.positions = fitTo(original_, *result.bare, original_.side());
      result.bare = makeModel(result.contents, lowPolyLoading());
    }
    return result;
  }

  [[nodiscard]] ShapeError errorOf(const Model& lowPoly) const { return views_.errorOf(lowPoly); }

  /// Tries higher round counts until one has an error that is acceptable. The error falls about as the count
  /// rises.
  [[nodiscard]] std::size_t countThatWouldDo(std::size_t count, double error) const {
    const std::size_t all = original_.mesh().triangleCount();
    while (error > kMostSurfaceError && count < all) {
      const double wanted =
          static_cast<double>(count) * std::clamp(1.2 * error / kMostSurfaceError, 1.5, 8.0);
      const double step = std::pow(10, std::max(std::floor(std::log10(wanted)) - 1, 0.0));
      count = std::min(static_cast<std::size_t>(std::ceil(wanted / step) * step), all);
      if (const auto bare = count < all ? reduceTo(count).bare : nullptr) error = errorOf(*bare).surface;
    }
    return count;
  }

 private:
  Gauge original_;
  OutsideViews views_;
};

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

std::shared_ptr<const Model> lightModelOf(const Model& model, Detail& detail, const Settings& settings,
                                          Report& report, const Progress& progress) {
  const int count = settings.bake.simplify.value_or(0);
  const Model& look = *detail.model;
  const Side side = settings.bake.side == Side::Auto ? Side::Outside : settings.bake.side;
  const Reducer reducer(model, side);
  auto [simplified, contents, bare] = reducer.reduceTo(count);
  if (!bare) throw SceneError(fmt::format("--simplify {} leaves no face of it", count));

  if (simplified.method == Simplified::Method::Parts) {
    detail.side = side;
    detail.ownSide = Side::Front;
  }

  Polygons& polygons = contents.polygons;
  polygons.texcoords = layOut(*bare, settings, false, report, progress).uvs;
  polygons.normals = normalsFor(bare->mesh, simplified, polygons.texcoords);
  polygons.corners.texcoord = firstNumbers(polygons.texcoords.size());
  polygons.corners.normal = polygons.corners.texcoord;
  contents.materials.push_back(materialFor(look, settings));
  contents.materials.back().isSingleSided &= !simplified.needsBothSides;
  polygons.states[0].material = 1;
  if (hasGlass(look) ||
      std::ranges::any_of(look.materials, [](const Material& one) { return one.sheen != glm::vec3(0); }))
    report.note(
        "a simplified model has one material, with no sheen, and in which glass is solid, or left out if it "
        "is faint");
  auto lowPoly = makeModel(std::move(contents), lowPolyLoading());

  const ShapeError error = report.shapeError.emplace(reducer.errorOf(*lowPoly));
  if (error.surface > kMostSurfaceError) {
    report.warn(
        fmt::format("with {} triangles, {:.0f}% of what is seen of it is missing or out of place; raise "
                    "--simplify to {} for a true shape",
                    count, 100 * error.surface, reducer.countThatWouldDo(count, error.surface)));
  }
  return lowPoly;
}

}  // namespace ssao::bake
