// Finds out whether a model's UVs can hold a bake, and groups its triangles into one atlas for each texture.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "scene/model/model.h"

namespace ssao::bake {

/// A map is still worth baking if at most this fraction of the surface has unusable UVs.
inline constexpr double kMaxUnusableFraction = 0.25;

/// Faults that affect less than this fraction of the surface are not reported.
inline constexpr double kMinReportedFraction = 0.005;

/// The faults of a set of UVs. Each field is the fraction of the surface area that has the fault.
struct UvReport {
  double missing = 0;      ///< The surface has no UVs, or they are collapsed to a point or a line.
  double tiled = 0;        ///< The UVs extend beyond the unit square that holds most of the layout.
  double overlapping = 0;  ///< Another part of the surface uses the same texels.
  double mirrored = 0;     ///< Only a mirrored copy uses the same texels. Included in `overlapping`.

  double parked = 0;         ///< The UVs lie in another repeat, on top of other islands, and write no texels.
  double parkedNonCopy = 0;  ///< The part of `parked` that is not a copy of the islands that it lands on.
  double collapsed = 0;      ///< The UVs are collapsed to a point or a line. Included in `missing`.

  /// Returns the fraction of the surface that would show the bake of another part, or none at all.
  [[nodiscard]] double unusable() const { return missing + overlapping - mirrored + parkedNonCopy; }
  /// Returns whether enough of the surface has usable UVs for a bake. Parked and collapsed UVs are taken to
  /// be deliberate, so they have higher limits than the other faults.
  [[nodiscard]] bool canHoldBake() const;

  /// Returns a description such as "12% of the surface overlaps in UV space", or an empty string if there is
  /// no fault to report.
  [[nodiscard]] std::string describe() const;
};

/// The triangles that share one texture.
struct Atlas {
  std::optional<std::uint32_t> material;  ///< The material that it covers, or nothing for all materials.
  std::size_t uvSet = 0;
  std::optional<int> tile = {};               ///< The UDIM number, if the atlas covers only one tile.
  std::span<const glm::vec2> uvs = {};        ///< The UV of each corner of the whole mesh.
  std::vector<std::uint32_t> triangles = {};  ///< The triangles that can be baked.
  double area = 0;       ///< The surface area, bakeable or not, counting one instance of each shape.
  bool repeats = false;  ///< Set if some UVs lie outside the unit square.
  UvReport report = {};
};

/// Builds the atlas of one material, or of the whole model. Instances of one shape do not count as
/// overlapping, and only a sample of them is baked. `model` must have its source geometry, and must outlive
/// the result.
Atlas makeAtlas(const Model& model, std::size_t uvSet, std::optional<std::uint32_t> material);

/// Builds one atlas for each material that has any surface area.
std::vector<Atlas> makeAtlasesByMaterial(const Model& model, std::size_t uvSet);

/// Returns one atlas for each UDIM tile in which `whole` has triangles, or `whole` itself if there is none.
std::vector<Atlas> splitByUdimTile(const Model& model, const Atlas& whole);

/// Returns the atlases with the fewest faults. It tries each UV set, or only `uvSet` if that is given, both
/// as one atlas and split by material. Some of the results may be unable to hold a bake.
std::vector<Atlas> chooseAtlases(const Model& model, std::optional<int> uvSet);

/// Returns the area-weighted mean of the atlases' reports.
UvReport combineUvReports(std::span<const Atlas> atlases);

/// Returns the fraction of the atlases' total surface that would get no usable texels.
double unusableFraction(std::span<const Atlas> atlases);

}  // namespace ssao::bake
