// Decodes the polygons and vertex attributes of an FBX mesh, and splits it by material.
#pragma once

#include "formats/exchange/protocol.h"
#include "helpers/assimp/fbx/document.h"
#include "helpers/assimp/fbx/layers.h"

namespace ssao::helper::fbx {

/// The polygons of a mesh that have one material and one texture.
struct Submesh {
  std::int32_t material = 0;  ///< An index into the materials of the mesh's node. It may be too large.
  std::int32_t texture =
      -1;  ///< The same for the node's textures, which only version 6 has. Negative for none.
  std::vector<std::uint32_t> faceSizes = {};
  std::vector<Corner> corners = {};
};

struct Mesh {
  glm::dvec3 origin{0};                  ///< The point that the control points are relative to.
  std::vector<glm::vec3> controlPoints;  ///< Their positions.
  std::vector<Submesh> submeshes;        ///< In the order of their first polygons.
  LayerElement normals;
  LayerElement colours;
  std::vector<LayerElement> uvSets;
  std::vector<const Object*> clusters;  ///< Empty if the mesh has no skin.
};

/// Decodes a geometry. If it `isAnimated`, its blend shapes are left to the rig. Throws InputError.
Mesh readMesh(const Object& geometry, bool isAnimated);

/// Converts a submesh to a shape whose vertex i is the submesh's corner i. It may have points and lines. The
/// shape has no texture coordinates if the mesh lacks the set `uvSet`.
protocol::Shape convertSubmesh(const Mesh& mesh, const Submesh& submesh, std::size_t uvSet);

}  // namespace ssao::helper::fbx
