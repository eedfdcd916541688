// MeshInstance: a mesh and a transform, which is all that a model is made of.
#pragma once

#include <glm/mat3x3.hpp>
#include <glm/mat4x4.hpp>
#include <memory>

#include "scene/model/mesh.h"

namespace ssao {

/// One placement of a mesh in a model. A function that takes a `triangle` counts from the start of the mesh,
/// and returns its result in model space.
struct MeshInstance {
  std::shared_ptr<const Mesh> mesh;
  glm::mat3 linear{1};        ///< The linear part of the transform. It never mirrors.
  glm::mat3 normalMatrix{1};  ///< Transforms normals, which must then be normalised.
  glm::vec3 translation{};
  float radius = 0;  ///< The radius of a bounding sphere around `translation`. It is unused if `isIdentity`.
  float scale = 1;   ///< The geometric mean of the transform's scale factors.

  // The mesh numbers its own triangles, faces, materials and objects from 0. Adding these gives the model's
  // numbers.
  std::uint32_t firstTriangle = 0;
  std::uint32_t firstFace = 0;
  std::uint32_t firstMaterial = 0;
  std::uint32_t firstObject = 0;

  bool isIdentity = true;    ///< Whether the mesh is already in model space.
  bool isOneObject = false;  ///< Whether all of the mesh belongs to the object `firstObject`.
  bool isFramed = true;      ///< False for scenery, which is drawn but not framed.
  bool isGround = false;     ///< Whether this is the floor of --ground.

  /// Sets the transform from the mesh to model space, which must be invertible. If it mirrors, the instance
  /// switches to a mirrored copy of its mesh, so that no renderer has to reverse a winding.
  void setTransform(glm::dmat4 transform);

  [[nodiscard]] glm::dmat4 transform() const {
    glm::dmat4 matrix{glm::dmat3(linear)};
    matrix[3] = {translation, 1};
    return matrix;
  }

  [[nodiscard]] glm::vec3 transformPoint(const glm::vec3& point) const {
    return linear * point + translation;
  }

  [[nodiscard]] std::array<glm::vec3, 3> trianglePositions(std::size_t triangle) const {
    const auto corners = mesh->trianglePositions(triangle);
    if (isIdentity) return corners;
    return {transformPoint(corners[0]), transformPoint(corners[1]), transformPoint(corners[2])};
  }

  [[nodiscard]] std::array<glm::vec3, 3> triangleNormals(std::size_t triangle) const {
    auto normals = mesh->triangleNormals(triangle);
    if (isIdentity) return normals;
    for (glm::vec3& normal : normals) normal = glm::normalize(normalMatrix * normal);
    return normals;
  }

  [[nodiscard]] std::uint32_t objectIndex(std::size_t triangle) const {
    return firstObject + (isOneObject ? 0 : Mesh::findRun(mesh->objects, triangle).object);
  }
};

/// Returns whether a transform is finite, and keeps enough of every dimension for floats to invert it.
bool isInvertible(const glm::dmat4& transform);

}  // namespace ssao
