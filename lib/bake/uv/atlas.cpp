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

constexpr double kMostLayers = 32;  // Of UVs over the texture, beyond which counting them takes too long.

enum class Role : std::uint8_t { First, Copy, Skipped };

/// For each instance.
std::vector<Role> rolesOf(const std::vector<Instance>& instances) {
  constexpr std::size_t kMostCopies = 16;
  std::map<std::size_t, std::size_t> counts;
  for (const Instance& instance : instances) ++counts[instance.shape];
  std::map<std::size_t, std::size_t> seen;
  std::vector<Role> roles;
  for (const Instance& instance : instances) {
    const std::size_t copy = seen[instance.shape]++;
    const Role later = copy * kMostCopies % counts[instance.shape] < kMostCopies ? Role::Copy : Role::Skipped;
    roles.push_back(copy == 0 ? Role::First : later);
  }
  return roles;
}

/// Counts the layers over the texels of a texture of a fixed size.
void measureOverlap(const Mesh& mesh, std::span<const glm::vec2> uvs,
                    const std::vector<std::uint32_t>& triangles, double area, UvReport& report) {
  constexpr int kSide = 512;
  constexpr int kTileSide = UvRaster::kTileSide;
  const UvRaster raster(uvs, triangles, {kSide, kSide}, 0);
  std::vector<glm::dvec3> sums(raster.tileCount(), glm::dvec3(0));  // All, overlapping, mirrored.
  parallelFor(raster.tileCount(), [&](std::size_t tile) {
    struct Layers {
      int count = 0;
      int mirrored = 0;
      double area = 0;
    };
    std::vector<Layers> texels(std::size_t{kTileSide} * kTileSide);
    for (const Touch& touch : raster.touches(tile)) {
      if (touch.distance > 0) continue;
      const double inUv = signedArea(uvTriangle(uvs, touch.triangle));
      Layers& layers = texels[touch.texel.y % kTileSide * kTileSide + touch.texel.x % kTileSide];
      ++layers.count;
      layers.mirrored += inUv < 0 ? 1 : 0;
      layers.area += mesh.areaOf(touch.triangle) / std::max(std::abs(inUv) * kSide * kSide, 0.25);
    }
    for (const Layers& layers : texels)
      sums[tile] += layers.area * glm::dvec3(1, layers.count > 1, layers.count == 2 && layers.mirrored == 1);
  });
  glm::dvec3 sum(0);
  for (const glm::dvec3& part : sums) sum += part;
  if (sum.x == 0) return;
  report.overlapping += area * sum.y / sum.x;
  report.mirrored += area * sum.z / sum.x;
}

/// Those of one of the file's materials, or else all.
template <typename Visit>
void forEachTriangle(const Model& model, std::optional<std::uint32_t> material, const Visit& visit) {
  for (const Part& part : model.mesh.parts) {
    if (material && *material != model.wholeMaterial(part.material)) continue;
    for (std::size_t i = 0; i < part.triangleCount; ++i)
      visit(static_cast<std::uint32_t>(part.firstTriangle + i));
  }
}

class AtlasBuilder {
 public:
  AtlasBuilder(const Model& model, Atlas& atlas)
      : model_(model), atlas_(atlas), roles_(rolesOf(model.origins.instances)) {}

  void add(std::uint32_t triangle) {
    const double area = model_.mesh.areaOf(triangle);
    const Role role = roleOf(triangle);
    if (area == 0 || role == Role::Skipped) return;
    const double counted = role == Role::First ? area : 0;
    atlas_.area += counted;
    if (atlas_.uvs.empty() || !std::all_of(&atlas_.uvs[std::size_t{3} * triangle],
                                           &atlas_.uvs[std::size_t{3} * triangle] + 3, isUv)) {
      report_.missing += counted;
      return;
    }
    if (isCrack(triangle)) return;
    const UvTriangle corners = uvTriangle(atlas_.uvs, triangle);
    const glm::dvec2 low = lowest(corners);
    const glm::dvec2 high = highest(corners);
    if (std::max(high.x - low.x, high.y - low.y) > 2) {
      // It covers the texture over and over by itself.
      report_.tiled += counted;
      report_.overlapping += counted;
      return;
    }
    atlas_.triangles.push_back(triangle);
    atlas_.repeats =
        atlas_.repeats || std::min(low.x, low.y) < -kOvershoot || std::max(high.x, high.y) > 1 + kOvershoot;
  }

  UvReport finish() {
    if (atlas_.repeats && report_.tiled == 0) leaveParkedOut();
    for (const std::uint32_t triangle : atlas_.triangles) {
      if (roleOf(triangle) == Role::First) place(triangle);
    }
    // A little of it is a palette's cells, which get a value each. Much of it is not meant to be baked.
    if (report_.collapsed > kMostUnusable * atlas_.area)
      std::erase_if(atlas_.triangles, [&](std::uint32_t triangle) { return isCollapsed(triangle); });
    double atHome = 0;
    for (const auto& [repeat, area] : areaByRepeat_) atHome = std::max(atHome, area);
    report_.tiled += std::max(placedArea_ - atHome, 0.0);
    // With so many layers there is no need to count them, which could take long.
    if (uvArea_ > kMostLayers) {
      report_.overlapping += placedArea_;
    } else {
      measureOverlap(model_.mesh, atlas_.uvs, placed_, placedArea_, report_);
    }
    const double whole = std::max(atlas_.area, std::numeric_limits<double>::min());
    return {atlas_.area > 0 ? report_.missing / whole : 1,
            report_.tiled / whole,
            report_.overlapping / whole,
            report_.mirrored / whole,
            report_.parked / whole,
            report_.foreign / whole,
            report_.collapsed / whole};
  }

 private:
  void leaveParkedOut() {
    // An atlas that covers its texture many times over has nothing parked, and is slow to search.
    double uvArea = 0;
    for (const std::uint32_t triangle : atlas_.triangles)
      uvArea += roleOf(triangle) == Role::First ? std::abs(signedArea(uvTriangle(atlas_.uvs, triangle))) : 0;
    if (uvArea > kMostLayers) return;
    const Parking parking = findParked(model_.mesh, atlas_.uvs, atlas_.triangles);
    if (parking.triangles.empty()) return;
    for (const std::uint32_t triangle : parking.triangles)
      report_.parked += roleOf(triangle) == Role::First ? model_.mesh.areaOf(triangle) : 0;
    report_.foreign = report_.parked * parking.foreignArea / parking.area;
    std::erase_if(atlas_.triangles, [&](std::uint32_t triangle) {
      return std::binary_search(parking.triangles.begin(), parking.triangles.end(), triangle);
    });
  }

  /// Across its longest side, in surface tolerances.
  [[nodiscard]] double widthOf(std::size_t triangle) const {
    const Mesh& mesh = model_.mesh;
    const auto corner = [&](std::size_t i) { return mesh.positions[mesh.indices[3 * triangle + i]]; };
    const double length = std::max({glm::distance(corner(0), corner(1)), glm::distance(corner(1), corner(2)),
                                    glm::distance(corner(2), corner(0))});
    return 2 * mesh.areaOf(triangle) / length / model_.placement.surfaceTolerance();
  }

  /// A face that would have no area but for rounding, as at the pole of a sphere, faces any way. It is told
  /// from a thin part by its place among wide faces, and by the room that it has in the texture.
  bool isCrack(std::size_t triangle) {
    const double scale = model_.placement.scale;
    const double share = model_.mesh.areaOf(triangle) / (model_.surfaceArea * scale * scale);
    if (std::abs(signedArea(uvTriangle(atlas_.uvs, triangle))) < 100 * share || widthOf(triangle) > 1)
      return false;
    const Buffer<std::uint32_t>& vertices = model_.origins.vertices;
    if (isOfWideFace_.empty()) {
      isOfWideFace_.resize(model_.origins.positions.size());
      for (std::size_t corner = 0; corner < vertices.size(); ++corner) {
        if (widthOf(corner / 3) > 10) isOfWideFace_[vertices[corner]] = true;
      }
    }
    return std::count_if(&vertices[3 * triangle], &vertices[3 * triangle] + 3,
                         [&](std::uint32_t vertex) { return isOfWideFace_[vertex]; }) >= 2;
  }

  /// As on a palette: at this density, the whole model would have ten texels of a million.
  [[nodiscard]] bool isCollapsed(std::uint32_t triangle) const {
    const double scale = model_.placement.scale;
    return std::abs(signedArea(uvTriangle(atlas_.uvs, triangle))) <
           1e-5 * model_.mesh.areaOf(triangle) / (model_.surfaceArea * scale * scale);
  }

  [[nodiscard]] Role roleOf(std::size_t triangle) const {
    return roles_.empty() ? Role::First : roles_[model_.origins.instanceOf(triangle)];
  }

  void place(std::uint32_t triangle) {
    const double area = model_.mesh.areaOf(triangle);
    if (isCollapsed(triangle)) {
      report_.missing += area;
      report_.collapsed += area;
      return;
    }
    const UvTriangle corners = uvTriangle(atlas_.uvs, triangle);
    const glm::dvec2 low = lowest(corners);
    const glm::dvec2 high = highest(corners);
    placed_.push_back(triangle);
    placedArea_ += area;
    uvArea_ += std::abs(signedArea(corners));
    const glm::dvec2 repeat = glm::floor(low + kOvershoot);
    if (glm::all(glm::lessThanEqual(high - kOvershoot, repeat + 1.0)))
      areaByRepeat_[{repeat.x, repeat.y}] += area;
  }

  const Model& model_;
  Atlas& atlas_;
  std::vector<Role> roles_;
  UvReport report_;                 ///< In areas.
  std::vector<bool> isOfWideFace_;  ///< By the file's vertex; empty until it is needed.
  std::vector<std::uint32_t> placed_;
  double placedArea_ = 0;
  double uvArea_ = 0;
  std::map<std::pair<double, double>, double> areaByRepeat_;
};

}  // namespace

bool UvReport::canHoldBake() const {
  constexpr double kMostCollapsed = 0.5;
  constexpr double kMostParked = 0.8;  // Three of four legs, and a little more.
  const double lost = missing + overlapping - mirrored;
  if (parked == 0 && lost <= kMostUnusable) return true;
  const double leftOut = parked + collapsed;
  return collapsed <= kMostCollapsed && leftOut <= kMostParked &&
         lost - collapsed <= kMostUnusable * (1 - leftOut);
}

std::string UvReport::describe() const {
  if (missing > 1 - kWorthMention) return "it has no UVs, or only collapsed ones";
  const auto percent = [](double share) { return fmt::format("{:.0f}%", std::max(100 * share, 1.0)); };
  std::vector<std::string> faults;
  const auto add = [&](double share, const char* fault) {
    if (share >= kWorthMention)
      faults.push_back(
          fmt::format("{}{} {}", percent(share), faults.empty() ? " of the surface" : "", fault));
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
  if (uvSet < model.origins.uvSets.size()) atlas.uvs = model.origins.uvSets[uvSet];
  AtlasBuilder builder(model, atlas);
  forEachTriangle(model, material, [&](std::uint32_t triangle) { builder.add(triangle); });
  atlas.report = builder.finish();
  return atlas;
}

std::vector<Atlas> atlasesByMaterial(const Model& model, std::size_t uvSet) {
  std::vector<Atlas> atlases;
  std::set<std::uint32_t> materials;
  for (const Part& part : model.mesh.parts) materials.insert(model.wholeMaterial(part.material));
  for (const std::uint32_t material : materials) {
    if (atlases.emplace_back(makeAtlas(model, uvSet, material)).area == 0) atlases.pop_back();
  }
  return atlases;
}

std::vector<Atlas> splitByTile(const Model& model, const Atlas& whole) {
  std::map<int, std::vector<std::uint32_t>> tiles;
  forEachTriangle(model, whole.material, [&](std::uint32_t triangle) {
    if (whole.uvs.empty()) return;
    const UvTriangle corners = uvTriangle(whole.uvs, triangle);
    if (const auto tile = tileAt((corners[0] + corners[1] + corners[2]) / 3.0))
      tiles[*tile].push_back(triangle);
  });
  std::vector<Atlas> atlases;
  for (const auto& [tile, triangles] : tiles) {
    Atlas atlas = {whole.material, whole.uvSet, tile, whole.uvs};
    AtlasBuilder builder(model, atlas);
    for (const std::uint32_t triangle : triangles) builder.add(triangle);
    atlas.report = builder.finish();
    atlas.repeats = false;
    if (atlas.area > 0) atlases.push_back(std::move(atlas));
  }
  return atlases.empty() ? std::vector{whole} : atlases;
}

std::vector<Atlas> chooseAtlases(const Model& model, std::optional<int> uvSet) {
  // A later choice must be clearly better. Texels shared with a mirror image or a copy count a little.
  constexpr double kClearly = 0.01;
  const auto flaws = [](const std::vector<Atlas>& atlases) {
    const UvReport report = combinedReport(atlases);
    return unusableShare(atlases) + (report.mirrored + report.parked) / 5;
  };
  std::vector<Atlas> best;
  const auto consider = [&](std::vector<Atlas> atlases) {
    if (best.empty() || flaws(atlases) < flaws(best) - kClearly) best = std::move(atlases);
  };
  for (int set = uvSet.value_or(0); set <= uvSet.value_or(static_cast<int>(model.origins.uvSets.size()) - 1);
       ++set) {
    if (!best.empty() && (flaws(best) < kClearly || model.origins.uvSets[set].empty())) continue;
    consider({makeAtlas(model, set, std::nullopt)});
    if (model.mesh.parts.size() > 1 && flaws(best) >= kClearly) consider(atlasesByMaterial(model, set));
  }
  return best;
}

UvReport combinedReport(std::span<const Atlas> atlases) {
  double whole = std::numeric_limits<double>::min();
  for (const Atlas& atlas : atlases) whole += atlas.area;
  UvReport sum;
  for (const Atlas& atlas : atlases) {
    for (const auto share :
         {&UvReport::missing, &UvReport::tiled, &UvReport::overlapping, &UvReport::mirrored,
          &UvReport::parked, &UvReport::foreign, &UvReport::collapsed})
      sum.*share += atlas.report.*share * atlas.area / whole;
  }
  return sum;
}

double unusableShare(std::span<const Atlas> atlases) {
  double whole = 0;
  double unusable = 0;
  for (const Atlas& atlas : atlases) {
    whole += atlas.area;
    unusable += atlas.area * (atlas.report.canHoldBake() ? atlas.report.unusable() : 1);
  }
  return whole > 0 ? unusable / whole : 1;
}

}  // namespace ssao::bake
