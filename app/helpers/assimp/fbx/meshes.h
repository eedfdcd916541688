#pragma once

#include <glm/vec3.hpp>

#include "helpers/assimp/fbx/document.h"

namespace ssao::helper::fbx {

/// What is known of a mesh besides what Assimp reads.
struct MeshInfo {
  /// Among those that are connected to a node of the mesh.
  struct Slot {
    std::int32_t material = 0;
    std::int32_t texture = -1;

    auto operator<=>(const Slot&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  };

  glm::dvec3 origin{0};  ///< That Assimp's floats count from.
  std::vector<Slot> slots;
  std::vector<std::string_view> uvSets;
  std::vector<const Object*> clusters;  ///< By the numbers of the bones.
};

/// Writes meshes in the one form that Assimp reads right, with their blend shapes applied.
class MeshWriter {
 public:
  MeshWriter();

  /// It becomes the node of that number. Throws Refusal.
  MeshInfo add(const Object& geometry, std::size_t number);

  std::string finish() &&;

 private:
  std::int64_t open(std::string_view type, std::size_t number, std::string_view subtype, std::int64_t owner);
  void addCluster(const Object& cluster, std::size_t number, std::size_t vertexCount, std::int64_t skin);

  BinaryWriter out_;
  std::vector<std::int64_t> owners_;  ///< Of the objects, whose ids count from 1.
};

}  // namespace ssao::helper::fbx
