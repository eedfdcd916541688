#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "scene/model/model.h"

namespace ssao::bake {

/// Of a surface. Up to this, a map is still of use.
inline constexpr double kMaxUnusableFraction = 0.25;

/// Of a surface. Less than this is not worth a word.
inline constexpr double kMinReportedFraction = 0.005;

/// How well some UVs can hold a bake, in shares of their surface.
struct UvReport {
  double missing = 0;      ///< It has no UVs, or they have shrunk to a point or a line.
  double tiled = 0;        ///< It reaches beyond the repeat of the texture in which most of it lies.
  double overlapping = 0;  ///< Another part of the surface uses the same texels.
  double mirrored = 0;     ///< Just one other does, as its mirror image. This counts as overlapping too.

  double parked = 0;        ///< It lies in another repeat, on texels of the rest, and so writes none.
  double parkedUnique = 0;  ///< That, and it is no copy of the rest. This counts as parked too.
  double collapsed = 0;     ///< Its UVs have shrunk. This counts as missing too.

  /// What would show another place's occlusion, or none.
  [[nodiscard]] double unusable() const { return missing + overlapping - mirrored + parkedUnique; }
  /// Whether a map is of use for what was meant to have one.
  [[nodiscard]] bool canHoldBake() const;

  /// "12% of the surface overlaps in UV space"; empty if there is nothing to say.
  [[nodiscard]] std::string describe() const;
};

/// The triangles that share one texture.
struct Atlas {
  std::optional<std::uint32_t> material;  ///< Nothing for all of them.
  std::size_t uvSet = 0;
  std::optional<int> tile = {};               ///< Its UDIM number, if it is only that.
  std::span<const glm::vec2> uvs = {};        ///< For each corner of the mesh.
  std::vector<std::uint32_t> triangles = {};  ///< Those that can be baked.
  double area = 0;                            ///< Of all of them, with one instance of each shape.
  bool repeats = false;                       ///< Some lie outside the unit square.
  UvReport report = {};
};

/// Instances of one shape are no overlap here, and a few of them stand for all. `model` must have its
/// origins, and outlive the result.
Atlas makeAtlas(const Model& model, std::size_t uvSet, std::optional<std::uint32_t> material);

/// One for each material that has a surface.
std::vector<Atlas> makeAtlasesByMaterial(const Model& model, std::size_t uvSet);

/// One for each UDIM tile that an atlas has triangles in; or itself, if it has none.
std::vector<Atlas> splitByUdimTile(const Model& model, const Atlas& whole);

/// The set and the split into materials that serve the model best. Some of them may be unable to hold a bake.
std::vector<Atlas> chooseAtlases(const Model& model, std::optional<int> uvSet);

/// For all of them together.
UvReport combineUvReports(std::span<const Atlas> atlases);

/// The share of the surface that has no usable place in them.
double unusableFraction(std::span<const Atlas> atlases);

}  // namespace ssao::bake
