#pragma once

#include "scene/model/model.h"

namespace ssao {

/// Numbers the objects or the materials that have a surface, from 1 and in the order of the file.
class IdLabels {
 public:
  /// `pass` holds ids. `model` must outlive it.
  IdLabels(const Model& model, Pass pass);

  /// 0 for what is no triangle of the mesh.
  [[nodiscard]] std::uint32_t triangleId(std::uint32_t triangle) const;

  /// That of id 1 comes first.
  [[nodiscard]] std::vector<std::string> names() const;

  /// As 0xRRGGBB. No two ids have the same, neighbours look unlike, and 0 is black.
  static std::uint32_t idColour(std::uint32_t id) { return id * 0x9E3779U & 0xFFFFFFU; }

 private:
  const Model& model_;
  bool labelsObjects_;
  std::vector<std::uint32_t> ids_;  ///< By object or material.
};

}  // namespace ssao
