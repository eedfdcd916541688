#include "scene/model/instance.h"

#include <cmath>
#include <glm/matrix.hpp>

#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// Returns an upper bound on the factor by which `linear` lengthens any vector (Gershgorin's circle theorem).
/// The bound is exact for a rotation with a uniform scale.
double maxScaleFactor(const glm::dmat3& linear) {
  const glm::dmat3 products = glm::transpose(linear) * linear;
  const glm::dvec3 sums = glm::abs(products[0]) + glm::abs(products[1]) + glm::abs(products[2]);
  return std::sqrt(std::max({sums.x, sums.y, sums.z}));
}

/// Returns a mesh with its X coordinates negated, and its winding reversed so that its faces keep their
/// sides.
Mesh mirrorInX(Mesh mesh) {
  const auto negateX = [](auto& vectors) {
    for (auto& vector : vectors) vector.x = -vector.x;
  };
  negateX(mesh.positions);
  negateX(mesh.normals);
  if (mesh.framedSubset) negateX(*mesh.framedSubset);
  for (glm::vec4& tangent : mesh.tangents) tangent *= glm::vec4(-1, 1, 1, -1);
  for (std::size_t corner = 0; corner < mesh.indices.size(); corner += 3) {
    std::swap(mesh.indices[corner + 1], mesh.indices[corner + 2]);
    if (!mesh.tangents.empty()) std::swap(mesh.tangents[corner + 1], mesh.tangents[corner + 2]);
  }
  return mesh;
}

}  // namespace

void MeshInstance::setTransform(glm::dmat4 transform) {
  if (glm::determinant(glm::dmat3(transform)) < 0) {
    mesh = mesh->memo.get("mirrored", [&] { return std::make_shared<const Mesh>(mirrorInX(*mesh)); });
    transform[0] = -transform[0];
  }
  const double meshRadius = mesh->memo.get("radius", [&] {
    double squared = 0;
    for (const glm::dvec3 position : mesh->positions)
      squared = std::max(squared, glm::dot(position, position));
    return std::sqrt(squared);
  });
  constexpr double kRadiusMargin = 1.001;  // Keeps rounded vertices inside the bounding sphere.
  const glm::dmat3 exact(transform);
  const double meanScale = std::cbrt(glm::determinant(exact));
  linear = exact;
  normalMatrix = cofactorMatrix(exact / meanScale);
  translation = transform[3];
  radius = static_cast<float>(kRadiusMargin * meshRadius * maxScaleFactor(exact));
  scale = static_cast<float>(meanScale);
  isIdentity = false;
}

bool isInvertible(const glm::dmat4& transform) {
  constexpr double kMinRelativeVolume = 1e-14;
  const glm::dmat3 linear(transform);
  return std::abs(glm::determinant(linear / maxScaleFactor(linear))) > kMinRelativeVolume &&
         std::isfinite(glm::length(transform[3]));
}

}  // namespace ssao
