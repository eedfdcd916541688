#pragma once

#include <assimp/mesh.h>

#include <assimp/Importer.hpp>
#include <functional>
#include <map>
#include <optional>

#include "formats/exchange/protocol.h"

// Assimp decodes the meshes of a file: their polygons, attributes and skin weights. It gets them mended, as a
// flat list with numbers for materials, since it misplaces nodes and mixes up the materials of instances.

namespace ssao::helper {

/// The faces of a mesh that have one material.
struct Submesh {
  const aiMesh* mesh;
  std::size_t materialSlot;
};

/// What Assimp makes of a file whose nodes and materials are named by encodeNumberAsName().
class AssimpImport {
 public:
  /// Throws Refusal.
  AssimpImport(const std::string& bytes, const char* extension);

  [[nodiscard]] const std::vector<Submesh>& submeshes(std::size_t node) { return submeshes_[node]; }

 private:
  Assimp::Importer importer_;
  std::map<std::size_t, std::vector<Submesh>> submeshes_;
};

std::string encodeNumberAsName(std::size_t number);
std::size_t decodeNumberFromName(const aiString& name);

struct AttributeSelection {
  bool normals = true;
  bool colours = true;
  std::optional<unsigned> uvSet = 0;
};

/// With a vertex for each corner, and even faces that have less than three.
handover::Shape convertMesh(const aiMesh& mesh, const AttributeSelection& wanted);

/// From a bone to the matrix that takes its vertices into the scene; nothing if the file lacks its node.
using BoneMatrixLookup = std::function<std::optional<glm::dmat4>(const aiBone&)>;

/// Moves a shape into the scene by linear blend skinning. `unbound` moves the vertices that have no bone.
void applySkinning(const aiMesh& mesh, const BoneMatrixLookup& boneMatrix, const glm::dmat4& unbound,
                   handover::Shape& shape);

/// Drops points and lines, merges equal vertices, and gives the shape's index in the scene.
std::uint32_t addShape(handover::Shape shape, handover::Scene& scene);

}  // namespace ssao::helper
