// Runs Assimp, which decodes the polygons, attributes and skin weights of COLLADA meshes. Assimp misplaces
// nodes and mixes up the materials of instances, so it is given a rewritten file: a flat list of repaired
// meshes, with numbers in place of materials.
#pragma once

#include <assimp/mesh.h>

#include <assimp/Importer.hpp>
#include <functional>
#include <map>
#include <optional>

#include "formats/exchange/protocol.h"

namespace ssao::helper::collada {

/// The faces of a mesh that have one material.
struct Submesh {
  const aiMesh* mesh;
  std::size_t materialSlot;
};

/// The meshes that Assimp reads from a file whose nodes and materials were named by encodeNumberAsName().
class AssimpImport {
 public:
  /// Imports the text of a COLLADA file. Throws InputError.
  explicit AssimpImport(const std::string& bytes);

  /// Returns the submeshes of the node with this number.
  [[nodiscard]] const std::vector<Submesh>& submeshes(std::size_t node) { return submeshes_[node]; }

 private:
  Assimp::Importer importer_;
  std::map<std::size_t, std::vector<Submesh>> submeshes_;
};

/// Returns a name that carries `number` through Assimp.
std::string encodeNumberAsName(std::size_t number);

/// Returns the number in a name from encodeNumberAsName(), or 0 for any other name.
std::size_t decodeNumberFromName(const aiString& name);

/// The attributes that convertMesh() copies.
struct AttributeSelection {
  bool normals = true;
  bool colours = true;
  std::optional<unsigned> uvSet = 0;
};

/// Converts an Assimp mesh to a shape. The shape still has one vertex for each corner, and may have points
/// and lines.
protocol::Shape convertMesh(const aiMesh& mesh, const AttributeSelection& wanted);

/// Returns the matrix that takes a bone's vertices into the scene, or nothing if the file lacks the bone's
/// node.
using BoneMatrixLookup = std::function<std::optional<glm::dmat4>(const aiBone&)>;

/// Returns, for each vertex, the weighted sum of its bones' matrices.
std::vector<glm::dmat4> sumBoneMatrices(const aiMesh& mesh, const BoneMatrixLookup& boneMatrix);

}  // namespace ssao::helper::collada
