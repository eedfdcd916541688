#pragma once

#include <glm/mat4x4.hpp>

#include "formats/gltf/document.h"

namespace ssao::gltf {

/// Where a file's nodes are, and which of them it shows: those of its default scene, or else of the first
/// that has triangles. Faults are ReadErrors.
class NodeTree {
 public:
  /// `document` must outlive it.
  explicit NodeTree(Document& document);

  /// Parents first, in the order of the file. Those that are hidden or excluded take their children along.
  [[nodiscard]] const std::vector<std::size_t>& shown() const { return shown_; }

  [[nodiscard]] const glm::dmat4& toScene(std::size_t node) const;

  /// How often a node's mesh is drawn, and with which transforms.
  [[nodiscard]] std::size_t instanceCount(std::size_t node) const;
  [[nodiscard]] std::vector<glm::dmat4> instanceTransforms(std::size_t node) const;

  /// For each joint, from the mesh to the scene.
  [[nodiscard]] std::vector<glm::dmat4> skinTransforms(std::size_t skin) const;

  [[nodiscard]] std::vector<FileCamera> cameras() const;

  /// Those of KHR_lights_punctual.
  [[nodiscard]] std::vector<FileLight> lights() const;

 private:
  struct Node {
    glm::dmat4 toScene{1};
    std::optional<ReadError> error;  ///< In its transform or a parent's. It counts only if that is needed.
    bool isVisited = false;
    bool hasTriangles = false;  ///< It or one below it shows triangles.
    bool isInScene = false;
  };

  [[nodiscard]] std::vector<std::size_t> findRoots() const;
  void computeTransforms(std::size_t index, const Node& parent, std::size_t depth);
  /// Empty if it shows no triangles.
  [[nodiscard]] std::vector<std::size_t> sceneRoots(const JsonValue& scene) const;
  [[nodiscard]] std::vector<std::size_t> chooseScene(const std::vector<std::size_t>& allRoots) const;
  void collectSceneNodes(std::size_t index, bool isShown);
  [[nodiscard]] std::optional<FileCamera> cameraAt(std::size_t index) const;

  Document& document_;
  std::vector<Node> nodes_;
  std::vector<std::size_t> inScene_;
  std::vector<std::size_t> shown_;
};

}  // namespace ssao::gltf
