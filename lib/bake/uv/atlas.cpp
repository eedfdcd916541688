#include "bake/uv/atlas.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "bake/uv/parking.h"
#include "bake/uv/uv_raster.h"
#include "core/base/text.h"
#include "scene/materials/udim.h"

namespace ssao::bake {
namespace {

/// UVs that cover the texture more often than this are not rasterised, because that would take too long.
constexpr double kMaxUvLayers = 32;

/// The first instance of a shape is baked and counts in the statistics. A copy is only baked, and a skipped
/// instance is ignored.
enum class InstanceRole : std::uint8_t { First, Copy, Skipped };

/// Returns the role of each instance. The instances that are baked are spread evenly over those of a shape.
std::vector<InstanceRole> assignInstanceRoles(const std::vector<PrimitiveInstance>& instances) {
  constexpr std::size_t kMaxSampledInstances = 16;
  std::map<std::size_t, std::size_t> counts;
  for (const PrimitiveInstance& instance : instances) ++counts[instance.shape];
  std::map<std::size_t, std::size_t> seen;
  std::vector<InstanceRole> roles;
  for (const PrimitiveInstance& instance : instances) {
    const std::size_t copy = seen[instance.shape]++;
    const InstanceRole later = copy * kMaxSampledInstances % counts[instance.shape] < kMaxSampledInstances
                                   ? InstanceRole::Copy
                                   : InstanceRole::Skipped;
    roles.push_back(copy == 0 ? InstanceRole::First : later);
  }
  return roles;
}

/// Rasterises the triangles at a fixed resolution, and adds the overlapping and the mirrored part of their
/// surface `area` to `report`.
void measureOverlap(const Mesh& mesh, std::span<const glm::vec2> uvs,
                    const std::vector<std::uint32_t>& triangles, double area, UvReport& report) {
  constexpr int kGridSize = 512;
  constexpr int kTileSide = UvRaster::kTileSide;
  const UvRaster raster(uvs, triangles, {kGridSize, kGridSize}, /*apron=*/0);
  // For each tile, x sums the area of all the surface, y the overlapping area, and z the mirrored area.
  std::vector<glm::dvec3> sums(raster.tileCount(), glm::dvec3(0));
  parallelFor(raster.tileCount(), [&](std::size_t tile) {
    struct TexelLayers {
      int count = 0;
      int mirrored = 0;
      double area = 0;
    };
    std::vector<TexelLayers> texels(std::size_t{kTileSide} * kTileSide);
    for (const UvFragment& fragment : raster.rasteriseTile(tile)) {
      if (fragment.distance > 0) continue;
      const double uvArea = signedArea(uvTriangle(uvs, fragment.triangle));
      TexelLayers& layers = texels[fragment.texel.y % kTileSide * kTileSide + fragment.texel.x % kTileSide];
      ++layers.count;
      layers.mirrored += uvArea < 0 ? 1 : 0;
      const double texelCount = std::max(std::abs(uvArea) * kGridSize * kGridSize, 0.25);
      layers.area += mesh.triangleArea(fragment.triangle) / texelCount;
    }
    for (const TexelLayers& layers : texels)
      sums[tile] += layers.area * glm::dvec3(1, layers.count > 1, layers.count == 2 && layers.mirrored == 1);
  });
  glm::dvec3 sum(0);
  for (const glm::dvec3& part : sums) sum += part;
  if (sum.x == 0) return;
  report.overlapping += area * sum.y / sum.x;
  report.mirrored += area * sum.z / sum.x;
}

/// Visits the triangles of one of the file's materials, or all triangles if `material` is empty.
template <typename Visit>
void forEachTriangle(const Model& model, std::optional<std::uint32_t> material, const Visit& visit) {
  for (const MeshPart& part : model.mesh().parts) {
    if (material && *material != model.sourceMaterial(part.material)) continue;
    for (std::size_t i = 0; i < part.triangleCount; ++i)
      visit(static_cast<std::uint32_t>(part.firstTriangle + i));
  }
}

/// Collects the bakeable triangles of an atlas, and measures the faults of their UVs.
class AtlasBuilder {
 public:
  AtlasBuilder(const Model& model, Atlas& atlas)
      : model_(model), atlas_(atlas), roles_(assignInstanceRoles(model.source.instances)) {}

  void add(std::uint32_t triangle) {
    const double area = model_.mesh().triangleArea(triangle);
    const InstanceRole role = roleOf(triangle);
    if (area == 0 || role == InstanceRole::Skipped) return;
    const double countedArea = role == InstanceRole::First ? area : 0;
    atlas_.area += countedArea;
    if (atlas_.uvs.empty() || !std::all_of(&atlas_.uvs[std::size_t{3} * triangle],
                                           &atlas_.uvs[std::size_t{3} * triangle] + 3, isValidUv)) {
      areas_.missing += countedArea;
      return;
    }
    if (isRoundingSliver(triangle)) return;
    const UvTriangle corners = uvTriangle(atlas_.uvs, triangle);
    const glm::dvec2 low = uvMin(corners);
    const glm::dvec2 high = uvMax(corners);
    if (std::max(high.x - low.x, high.y - low.y) > 2) {
      // This triangle alone covers the texture several times.
      areas_.tiled += countedArea;
      areas_.overlapping += countedArea;
      return;
    }
    atlas_.triangles.push_back(triangle);
    atlas_.repeats = atlas_.repeats || std::min(low.x, low.y) < -kUvTolerance ||
                     std::max(high.x, high.y) > 1 + kUvTolerance;
  }

  UvReport finish() {
    if (atlas_.repeats && areas_.tiled == 0) removeParkedTriangles();
    for (const std::uint32_t triangle : atlas_.triangles) {
      if (roleOf(triangle) == InstanceRole::First) recordUvArea(triangle);
    }
    // A few collapsed faces are the cells of a colour palette, and each gets a value. If there are many, they
    // are not meant to be baked.
    if (areas_.collapsed > kMaxUnusableFraction * atlas_.area)
      std::erase_if(atlas_.triangles, [&](std::uint32_t triangle) { return isCollapsed(triangle); });
    double areaInMainRepeat = 0;
    for (const auto& [repeat, area] : areaByRepeat_) areaInMainRepeat = std::max(areaInMainRepeat, area);
    areas_.tiled += std::max(placedArea_ - areaInMainRepeat, 0.0);
    // With this many layers everything overlaps, and counting them could take long.
    if (uvArea_ > kMaxUvLayers) {
      areas_.overlapping += placedArea_;
    } else {
      measureOverlap(model_.mesh(), atlas_.uvs, placed_, placedArea_, areas_);
    }
    const double totalArea = std::max(atlas_.area, std::numeric_limits<double>::min());
    return {.missing = atlas_.area > 0 ? areas_.missing / totalArea : 1,
            .tiled = areas_.tiled / totalArea,
            .overlapping = areas_.overlapping / totalArea,
            .mirrored = areas_.mirrored / totalArea,
            .parked = areas_.parked / totalArea,
            .parkedNonCopy = areas_.parkedNonCopy / totalArea,
            .collapsed = areas_.collapsed / totalArea};
  }

 private:
  void removeParkedTriangles() {
    // An atlas that covers its texture many times over has nothing parked, and is slow to search.
    double uvArea = 0;
    for (const std::uint32_t triangle : atlas_.triangles)
      uvArea += roleOf(triangle) == InstanceRole::First
                    ? std::abs(signedArea(uvTriangle(atlas_.uvs, triangle)))
                    : 0;
    if (uvArea > kMaxUvLayers) return;
    const ParkedIslands parked = findParkedIslands(model_.mesh(), atlas_.uvs, atlas_.triangles);
    if (parked.triangles.empty()) return;
    for (const std::uint32_t triangle : parked.triangles)
      areas_.parked += roleOf(triangle) == InstanceRole::First ? model_.mesh().triangleArea(triangle) : 0;
    areas_.parkedNonCopy = areas_.parked * parked.uniqueArea / parked.area;
    std::erase_if(atlas_.triangles, [&](std::uint32_t triangle) {
      return std::binary_search(parked.triangles.begin(), parked.triangles.end(), triangle);
    });
  }

  /// Returns a triangle's height over its longest edge, as a multiple of the model's surface tolerance.
  [[nodiscard]] double widthInTolerances(std::size_t triangle) const {
    const Mesh& mesh = model_.mesh();
    const auto corner = [&](std::size_t i) { return mesh.positions[mesh.indices[3 * triangle + i]]; };
    const double length = std::max({glm::distance(corner(0), corner(1)), glm::distance(corner(1), corner(2)),
                                    glm::distance(corner(2), corner(0))});
    return 2 * mesh.triangleArea(triangle) / length / model_.placement.surfaceTolerance();
  }

  /// Returns whether a face has an area only because of rounding, as at the pole of a sphere. The normal of
  /// such a face is arbitrary. It differs from a real thin part in two ways: it has far more room in the
  /// texture than its area deserves, and it shares vertices with wide faces.
  bool isRoundingSliver(std::size_t triangle) {
    constexpr double kMinRelativeDensity = 100;
    constexpr double kWideFaceInTolerances = 10;
    const double scale = model_.placement.scale;
    const double fraction = model_.mesh().triangleArea(triangle) / (model_.surfaceArea * scale * scale);
    if (std::abs(signedArea(uvTriangle(atlas_.uvs, triangle))) < kMinRelativeDensity * fraction ||
        widthInTolerances(triangle) > 1)
      return false;
    const Buffer<std::uint32_t>& vertices = model_.source.vertices;
    if (isVertexOfWideFace_.empty()) {
      isVertexOfWideFace_.resize(model_.source.positions.size());
      for (std::size_t corner = 0; corner < vertices.size(); ++corner) {
        if (widthInTolerances(corner / 3) > kWideFaceInTolerances)
          isVertexOfWideFace_[vertices[corner]] = true;
      }
    }
    return std::count_if(&vertices[3 * triangle], &vertices[3 * triangle] + 3,
                         [&](std::uint32_t vertex) { return isVertexOfWideFace_[vertex]; }) >= 2;
  }

  /// Returns whether a triangle's UVs have almost no area, as on a colour palette.
  [[nodiscard]] bool isCollapsed(std::uint32_t triangle) const {
    // At this density, the whole model would get ten texels out of a million.
    constexpr double kMinDensity = 1e-5;
    const double scale = model_.placement.scale;
    return std::abs(signedArea(uvTriangle(atlas_.uvs, triangle))) <
           kMinDensity * model_.mesh().triangleArea(triangle) / (model_.surfaceArea * scale * scale);
  }

  [[nodiscard]] InstanceRole roleOf(std::size_t triangle) const {
    return roles_.empty() ? InstanceRole::First : roles_[model_.source.findInstance(triangle)];
  }

  void recordUvArea(std::uint32_t triangle) {
    const double area = model_.mesh().triangleArea(triangle);
    if (isCollapsed(triangle)) {
      areas_.missing += area;
      areas_.collapsed += area;
      return;
    }
    const UvTriangle corners = uvTriangle(atlas_.uvs, triangle);
    const glm::dvec2 low = uvMin(corners);
    const glm::dvec2 high = uvMax(corners);
    placed_.push_back(triangle);
    placedArea_ += area;
    uvArea_ += std::abs(signedArea(corners));
    const glm::dvec2 repeat = glm::floor(low + kUvTolerance);
    if (glm::all(glm::lessThanEqual(high - kUvTolerance, repeat + 1.0)))
      areaByRepeat_[{repeat.x, repeat.y}] += area;
  }

  const Model& model_;
  Atlas& atlas_;
  std::vector<InstanceRole> roles_;
  UvReport areas_;                        ///< Holds surface areas, which finish() turns into fractions.
  std::vector<bool> isVertexOfWideFace_;  ///< Indexed by the file's vertices. Empty until it is needed.
  std::vector<std::uint32_t> placed_;     ///< The first instances' triangles whose UVs have an area.
  double placedArea_ = 0;
  double uvArea_ = 0;
  std::map<std::pair<double, double>, double> areaByRepeat_;
};

}  // namespace

bool UvReport::canHoldBake() const {
  constexpr double kMaxCollapsed = 0.5;
  constexpr double kMaxParked = 0.8;  // Allows for three of a model's four legs, and a little more.
  const double lost = missing + overlapping - mirrored;
  if (parked == 0 && lost <= kMaxUnusableFraction) return true;
  const double leftOut = parked + collapsed;
  return collapsed <= kMaxCollapsed && leftOut <= kMaxParked &&
         lost - collapsed <= kMaxUnusableFraction * (1 - leftOut);
}

std::string UvReport::describe() const {
  if (missing > 1 - kMinReportedFraction) return "it has no UVs, or only collapsed ones";
  const auto percent = [](double fraction) { return fmt::format("{:.0f}%", std::max(100 * fraction, 1.0)); };
  std::vector<std::string> faults;
  const auto add = [&](double fraction, const char* fault) {
    if (fraction >= kMinReportedFraction)
      faults.push_back(
          fmt::format("{}{} {}", percent(fraction), faults.empty() ? " of the surface" : "", fault));
  };
  add(missing, "has no UVs, or only collapsed ones");
  add(overlapping - mirrored, "overlaps in UV space");
  add(mirrored, "shares its texels with a mirror image");
  add(parked, "is parked outside the unit square, and writes no texels");
  if (!faults.empty()) add(tiled, "is tiled");
  return join(faults, ", ");
}

Atlas makeAtlas(const Model& model, std::size_t uvSet, std::optional<std::uint32_t> material) {
  Atlas atlas{material, uvSet};
  if (uvSet < model.source.uvSets.size()) atlas.uvs = model.source.uvSets[uvSet];
  AtlasBuilder builder(model, atlas);
  forEachTriangle(model, material, [&](std::uint32_t triangle) { builder.add(triangle); });
  atlas.report = builder.finish();
  return atlas;
}

std::vector<Atlas> makeAtlasesByMaterial(const Model& model, std::size_t uvSet) {
  std::vector<Atlas> atlases;
  std::set<std::uint32_t> materials;
  for (const MeshPart& part : model.mesh().parts) materials.insert(model.sourceMaterial(part.material));
  for (const std::uint32_t material : materials) {
    if (atlases.emplace_back(makeAtlas(model, uvSet, material)).area == 0) atlases.pop_back();
  }
  return atlases;
}

std::vector<Atlas> splitByUdimTile(const Model& model, const Atlas& whole) {
  std::map<int, std::vector<std::uint32_t>> tiles;
  forEachTriangle(model, whole.material, [&](std::uint32_t triangle) {
    if (whole.uvs.empty()) return;
    const UvTriangle corners = uvTriangle(whole.uvs, triangle);
    if (const auto tile = findUdimTile((corners[0] + corners[1] + corners[2]) / 3.0))
      tiles[*tile].push_back(triangle);
  });
  std::vector<Atlas> atlases;
  for (const auto& [tile, triangles] : tiles) {
    Atlas atlas = {.material = whole.material, .uvSet = whole.uvSet, .tile = tile, .uvs = whole.uvs};
    AtlasBuilder builder(model, atlas);
    for (const std::uint32_t triangle : triangles) builder.add(triangle);
    atlas.report = builder.finish();
    atlas.repeats = false;
    if (atlas.area > 0) atlases.push_back(std::move(atlas));
  }
  return atlases.empty() ? std::vector{whole} : atlases;
}

std::vector<Atlas> chooseAtlases(const Model& model, std::optional<int> uvSet) {
  // A later candidate wins only if it is clearly better.
  constexpr double kMinImprovement = 0.01;
  // Texels that are shared with a mirror image or a parked copy count a fifth as much as unusable ones.
  const auto penalty = [](const std::vector<Atlas>& atlases) {
    const UvReport report = combineUvReports(atlases);
    return unusableFraction(atlases) + (report.mirrored + report.parked) / 5;
  };
  std::vector<Atlas> best;
  const auto consider = [&](std::vector<Atlas> atlases) {
    if (best.empty() || penalty(atlases) < penalty(best) - kMinImprovement) best = std::move(atlases);
  };
  for (int set = uvSet.value_or(0); set <= uvSet.value_or(static_cast<int>(model.source.uvSets.size()) - 1);
       ++set) {
    if (!best.empty() && (penalty(best) < kMinImprovement || model.source.uvSets[set].empty())) continue;
    consider({makeAtlas(model, set, std::nullopt)});
    if (model.mesh().parts.size() > 1 && penalty(best) >= kMinImprovement)
      consider(makeAtlasesByMaterial(model, set));
  }
  return best;
}

UvReport combineUvReports(std::span<const Atlas> atlases) {
  double totalArea = std::numeric_limits<double>::min();
  for (const Atlas& atlas : atlases) totalArea += atlas.area;
  UvReport sum;
  for (const Atlas& atlas : atlases) {
    for (const auto fraction :
         {&UvReport::missing, &UvReport::tiled, &UvReport::overlapping, &UvReport::mirrored,
          &UvReport::parked, &UvReport::parkedNonCopy, &UvReport::collapsed})
      sum.*fraction += atlas.report.*fraction * atlas.area / totalArea;
  }
  return sum;
}

double unusableFraction(std::span<const Atlas> atlases) {
  double totalArea = 0;
  double unusable = 0;
  for (const Atlas& atlas : atlases) {
    totalArea += atlas.area;
    unusable += atlas.area * (atlas.report.canHoldBake() ? atlas.report.unusable() : 1);
  }
  return totalArea > 0 ? unusable / totalArea : 1;
}

}  // namespace ssao::bake
