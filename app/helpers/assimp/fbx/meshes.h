// Rewrites the meshes of an FBX file into a minimal file that Assimp reads correctly.
#pragma once

#include <glm/vec3.hpp>

#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

/// The properties of a mesh that do not pass through Assimp.
struct MeshInfo {
  /// A material slot, as indices into the materials and the textures that are connected to the mesh's node.
  struct Slot {
    std::int32_t material = 0;
    std::int32_t texture = -1;

    auto operator<=>(const Slot&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  };

  glm::dvec3 origin{0};  ///< The point that Assimp's positions are relative to.
  std::vector<Slot> slots;
  std::vector<std::string_view> uvSets;  ///< The names of the UV sets, in Assimp's order.
  std::vector<const Object*> clusters;   ///< The skin's clusters, indexed by bone number.
};

/// Builds the binary FBX file that is given to Assimp. The meshes have their blend shapes applied.
class MeshWriter {
 public:
  MeshWriter();

  /// Writes a geometry as the node named `number`. Throws InputError.
  MeshInfo add(const Object& geometry, std::size_t number);

  /// Returns the bytes of the complete file.
  std::string finish() &&;

 private:
  /// Starts the record of an object that is connected to the object `owner`, and returns its id.
  std::int64_t open(std::string_view type, std::size_t number, std::string_view subtype, std::int64_t owner);
  void addCluster(const Object& cluster, std::size_t number, std::size_t vertexCount, std::int64_t skin);

  BinaryWriter out_;
  std::vector<std::int64_t> owners_;  ///< The owner of each object. Object ids count from 1.
};

}  // namespace ssao::helper::fbx
