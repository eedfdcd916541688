// Resolves a glTF file's scene graph: which nodes are shown, their transforms, skins, cameras and lights.
#pragma once

#include <glm/mat4x4.hpp>

#include "formats/gltf/document.h"
#include "scene/animation/rig.h"

namespace ssao::gltf {

/// The transforms of a file's nodes, and the nodes to show. Those are the nodes of the default scene or, if
/// that has no triangles, of the first scene that has some. The functions throw ReadError for a faulty file.
class NodeTree {
 public:
  /// Computes all transforms and chooses the scene. `document` must outlive this object. `isDrawn` says which
  /// primitives take the place of triangles in that choice.
  NodeTree(Document& document, bool (*isDrawn)(const JsonValue& primitive));

  /// Returns the nodes to draw, in file order with parents before their children. A hidden or excluded node
  /// is left out together with its descendants.
  [[nodiscard]] const std::vector<std::size_t>& shown() const { return shown_; }

  /// Returns the transform from a node's local space to scene space.
  [[nodiscard]] const glm::dmat4& toScene(std::size_t node) const;

  /// Returns how many times a node's mesh is drawn, which is 1 unless it uses EXT_mesh_gpu_instancing.
  [[nodiscard]] std::size_t instanceCount(std::size_t node) const;
  /// Returns the transform of each instance of a node's mesh, given the node's own transform.
  [[nodiscard]] std::vector<glm::dmat4> instanceTransforms(std::size_t node, const glm::dmat4& ofNode) const;

  /// Returns the nodes that have no parent.
  [[nodiscard]] std::vector<std::size_t> findRoots() const;

  /// Returns a skin, with the file's numbers for its nodes.
  [[nodiscard]] Skin readSkin(std::size_t skin) const;

  /// Returns the joint matrices of a skin, each of which transforms from mesh space to scene space.
  [[nodiscard]] std::vector<glm::dmat4> skinTransforms(std::size_t skin) const;

  /// Returns the usable cameras of the chosen scene, sorted by camera index.
  [[nodiscard]] std::vector<FileCamera> cameras() const;

  /// Returns the KHR_lights_punctual lights of the nodes that are shown.
  [[nodiscard]] std::vector<FileLight> lights() const;

 private:
  struct Node {
    glm::dmat4 toScene{1};
    /// An error in the transform of this node or an ancestor. It is thrown only if the transform is needed.
    std::optional<ReadError> error;
    bool isVisited = false;
    bool hasTriangles = false;  ///< True if this node or a descendant has visible triangles.
    bool isInScene = false;
  };

  /// Fills in the Node at `index` and, recursively, those of its descendants.
  void computeTransforms(std::size_t index, const Node& parent, std::size_t depth);
  /// Returns the root nodes of a scene, or an empty list if the scene has no visible triangles.
  [[nodiscard]] std::vector<std::size_t> sceneRoots(const JsonValue& scene) const;
  /// Returns the root nodes of the scene to show, or `allRoots` if no scene has triangles.
  [[nodiscard]] std::vector<std::size_t> chooseScene(const std::vector<std::size_t>& allRoots) const;
  /// Adds a subtree to inScene_, and its visible nodes to shown_. `isShown` says whether the parent is
  /// visible.
  void collectSceneNodes(std::size_t index, bool isShown);
  [[nodiscard]] std::optional<FileCamera> cameraAt(std::size_t index) const;

  Document& document_;
  bool (*isDrawn_)(const JsonValue& primitive);
  std::vector<Node> nodes_;
  std::vector<std::size_t> inScene_;
  std::vector<std::size_t> shown_;
};

}  // namespace ssao::gltf
