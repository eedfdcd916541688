#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mesh/model.h"

namespace ssao::bake {

/// Of a surface. Up to this, a map is still of use.
inline constexpr double kMostUnusable = 0.25;

/// Of a surface. Less than this is not worth a word.
inline constexpr double kWorthMention = 0.005;

/// How well some UVs can hold a bake, in shares of their surface.
struct UvReport {
  double missing = 0;      ///< It has no UVs, or they have shrunk to a point or a line.
  double tiled = 0;        ///< It reaches beyond the repeat of the texture in which most of it lies.
  double overlapping = 0;  ///< Another part of the surface uses the same texels.
  double mirrored = 0;     ///< Just one other does, as its mirror image. This counts as overlapping too.

  [[nodiscard]] double unusable() const { return missing + overlapping - mirrored; }
  [[nodiscard]] bool canHoldBake() const { return unusable() <= kMostUnusable; }

  /// "12% of the surface overlaps in UV space"; empty if there is nothing to say.
  [[nodiscard]] std::string describe() const;
};

/// The triangles that share one texture.
struct Atlas {
  std::optional<std::uint32_t> material;  ///< Nothing for all of them.
  std::size_t uvSet = 0;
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
std::vector<Atlas> atlasesByMaterial(const Model& model, std::size_t uvSet);

/// The set and the split into materials that serve the model best. Some of them may be unable to hold a bake.
std::vector<Atlas> chooseAtlases(const Model& model, std::optional<int> uvSet);

/// For all of them together.
UvReport combinedReport(std::span<const Atlas> atlases);

/// The share of the surface that has no usable place in them.
double unusableShare(std::span<const Atlas> atlases);

}  // namespace ssao::bake
