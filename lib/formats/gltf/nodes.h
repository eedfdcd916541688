#pragma once

#include <glm/mat4x4.hpp>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Where a file's nodes are, and which of them its default scene shows. Faults are ReadErrors.
class Nodes {
 public:
  /// `document` must outlive it.
  explicit Nodes(Document& document);

  /// Parents first, in the order of the file.
  [[nodiscard]] const std::vector<std::size_t>& shown() const { return shown_; }

  [[nodiscard]] const glm::dmat4& toScene(std::size_t node) const;

  /// How often a node's mesh is drawn, and with which transforms.
  [[nodiscard]] std::size_t instanceCount(std::size_t node) const;
  [[nodiscard]] std::vector<glm::dmat4> instances(std::size_t node) const;

  /// For each joint, from the mesh to the scene.
  [[nodiscard]] std::vector<glm::dmat4> skinTransforms(std::size_t skin) const;

  [[nodiscard]] std::vector<FileCamera> cameras() const;

 private:
  [[nodiscard]] std::vector<std::size_t> findRoots() const;
  void placeBelow(std::size_t node, const glm::dmat4& parent, std::size_t depth, std::vector<bool>& reached);
  void showBelow(std::size_t node, std::vector<bool>& reached);

  Document& document_;
  std::vector<glm::dmat4> toScene_;
  std::vector<std::size_t> shown_;
};

}  // namespace ssao::gltf
