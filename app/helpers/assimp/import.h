#pragma once

#include <assimp/mesh.h>

#include <assimp/Importer.hpp>
#include <functional>
#include <map>
#include <optional>

#include "formats/exchange/handover.h"

// Assimp decodes the meshes of a file: their polygons, attributes and skin weights. It gets them mended, as a
// flat list with numbers for materials, since it misplaces nodes and mixes up the materials of instances.

namespace ssao::helper {

/// The faces of a mesh that have one material.
struct Piece {
  const aiMesh* mesh;
  std::size_t slot;
};

/// What Assimp makes of a file whose nodes and materials are named by nameOfNumber().
class Import {
 public:
  /// Throws Refusal.
  Import(const std::string& bytes, const char* extension);

  [[nodiscard]] const std::vector<Piece>& piecesOf(std::size_t node) { return pieces_[node]; }

 private:
  Assimp::Importer importer_;
  std::map<std::size_t, std::vector<Piece>> pieces_;
};

std::string nameOfNumber(std::size_t number);
std::size_t numberOfName(const aiString& name);

struct Channels {
  bool normals = true;
  bool colours = true;
  std::optional<unsigned> uvSet = 0;
};

/// With a vertex for each corner, and even faces that have less than three.
handover::Shape shapeOf(const aiMesh& mesh, const Channels& wanted);

/// From a bone to the matrix that takes its vertices into the scene; nothing if the file lacks its node.
using Pose = std::function<std::optional<glm::dmat4>(const aiBone&)>;

/// Moves a shape into the scene by linear blend skinning. `unbound` moves the vertices that have no bone.
void skin(const aiMesh& mesh, const Pose& pose, const glm::dmat4& unbound, handover::Shape& shape);

/// Drops points and lines, merges equal vertices, and gives the shape's index in the scene.
std::uint32_t addShape(handover::Shape shape, handover::Scene& scene);

}  // namespace ssao::helper
