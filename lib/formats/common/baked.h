// The results of a bake, in the form in which the format writers receive them.
#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

/// One baked texture, encoded as a PNG file.
struct BakedMap {
  std::string png;
  bool isTiled = false;  ///< True if some UVs lie outside the unit square, so the texture must repeat.
};

/// The material input that a map supplies. MetallicRoughness has roughness in green and metalness in blue.
enum class MapRole { Occlusion, Normal, Colour, MetallicRoughness, Emission };

/// The textures of a bake. Each atlas has one map for each role.
struct BakedMaps {
  std::vector<BakedMap> maps;  ///< The map for an atlas and roles[i] is at atlas * roles.size() + i.
  /// The atlas of each of the model's materials, or nothing for a material that was not baked.
  std::vector<std::optional<std::size_t>> atlasOfMaterial;
  std::size_t uvSet = 0;  ///< The UV set that the maps are laid out in.
  std::vector<MapRole> roles = {MapRole::Occlusion};
  float emissionStrength = 1;       ///< The factor by which the emission map must be multiplied.
  bool keepsVertexColours = false;  ///< True if the colour map does not include the vertex colours.
};

/// A UV set to add to a file.
struct NewUvs {
  /// One UV per corner, numbered as in SourceGeometry. An instance whose corners have no UVs shares those of
  /// the first instance of its primitive.
  Buffer<glm::vec2> corners;
};

/// A request to compute the MikkTSpace tangents of a UV set and store them in a file.
struct NewTangents {
  std::size_t uvSet = 0;
  std::vector<bool> isWanted;  ///< For each of the model's materials, whether its triangles get tangents.
};

/// A running weighted mean, usually of visibility values, where 1 is unoccluded and 0 is fully occluded.
struct WeightedMean {
  double sum = 0;
  double weight = 0;

  void add(double value, double valueWeight) {
    sum += value * valueWeight;
    weight += valueWeight;
  }
  void add(const WeightedMean& other) {
    sum += other.sum;
    weight += other.weight;
  }

  /// Returns the mean. Without any samples, as for a vertex that belongs to no face, it is 1 (unoccluded).
  [[nodiscard]] float value() const { return weight > 0 ? static_cast<float>(sum / weight) : 1; }
};

/// The visibility at each of the file's vertices, numbered as in SourceGeometry.
using BakedVertices = std::vector<WeightedMean>;

/// Any of the things that a bake can add to a model file.
using BakeData = std::variant<BakedMaps, BakedVertices, NewUvs, NewTangents>;

/// A model file with a bake embedded in it.
struct BakedFile {
  std::string bytes;
  std::vector<std::string> warnings;
  std::size_t uvSet = 0;  ///< If the bake added a UV set, the index that the set has in the file.
};

}  // namespace ssao
