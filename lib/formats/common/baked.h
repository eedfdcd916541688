#pragma once

#include <glm/vec2.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/base/buffer.h"

namespace ssao {

struct BakedMap {
  std::string png;
  bool isTiled = false;  ///< Some of its UVs lie outside the unit square.
};

/// A finish has roughness in green and metal in blue.
enum class MapRole { Occlusion, Normal, Colour, MetallicRoughness, Emission };

struct BakedMaps {
  std::vector<BakedMap> maps;  ///< One for each role of the first atlas, then those of the next.
  std::vector<std::optional<std::size_t>> atlasOfMaterial;  ///< For each of the model's.
  std::size_t uvSet = 0;
  std::vector<MapRole> roles = {MapRole::Occlusion};
  float emissionStrength = 1;       ///< The emission map is to be multiplied by it.
  bool keepsVertexColours = false;  ///< The colour map does not have them in it.
};

/// A further set of UVs.
struct NewUvs {
  Buffer<glm::vec2> corners;  ///< As in Origins. An instance that has none shares those of the first.
};

/// Asks for the MikkTSpace tangents of a set of UVs.
struct NewTangents {
  std::size_t uvSet = 0;
  std::vector<bool> isWanted;  ///< For each of the model's materials.
};

/// A mean of occlusion values, to which more can be added.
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

  /// What belongs to no surface is open.
  [[nodiscard]] float value() const { return weight > 0 ? static_cast<float>(sum / weight) : 1; }
};

/// For each of the file's vertices, as Origins counts them.
using BakedVertices = std::vector<WeightedMean>;

using BakeData = std::variant<BakedMaps, BakedVertices, NewUvs, NewTangents>;

/// A model's file with a bake in it.
struct BakedFile {
  std::string bytes;
  std::vector<std::string> warnings;
  std::size_t uvSet = 0;  ///< That new UVs have become.
};

}  // namespace ssao
