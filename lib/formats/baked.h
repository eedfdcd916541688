#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/buffer.h"

namespace ssao {

struct BakedMap {
  std::string png;
  bool repeats = false;  ///< Some of its UVs lie outside the unit square.
};

struct BakedMaps {
  std::vector<BakedMap> maps;
  std::vector<std::optional<std::size_t>> mapOfMaterial;  ///< For each of the model's.
  std::size_t uvSet = 0;
};

/// A mean of occlusion values, to which more can be added.
struct Mean {
  double sum = 0;
  double weight = 0;

  void add(double value, double share) {
    sum += value * share;
    weight += share;
  }
  void add(const Mean& other) {
    sum += other.sum;
    weight += other.weight;
  }

  /// What belongs to no surface is open.
  [[nodiscard]] float value() const { return weight > 0 ? static_cast<float>(sum / weight) : 1; }
};

/// For each of the file's vertices, as Origins counts them.
using BakedVertices = std::vector<Mean>;

using Bake = std::variant<BakedMaps, BakedVertices>;

/// A model's file with a bake in it.
struct Amended {
  std::string bytes;
  std::vector<std::string> warnings;
};

}  // namespace ssao
