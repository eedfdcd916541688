// How a reader describes geometry that its file draws many times. addMeshInstances() turns that description
// into the MeshInstances of a finished mesh.
#pragma once

#include <cstdint>
#include <glm/mat4x4.hpp>
#include <vector>

#include "core/base/buffer.h"
#include "scene/geometry/aabb.h"

namespace ssao {

struct Mesh;
struct Polygons;
struct Triangles;

/// A reader's record of the triangles that a file draws many times, which lets it store them only once. It
/// either covers every face of the Polygons, or is empty.
struct Instancing {
  /// Consecutive triangles of one material, and their positions, which no other range uses.
  struct FaceRange {
    std::size_t firstPosition = 0;
    std::size_t positionCount = 0;
    std::size_t firstFace = 0;
    std::size_t faceCount = 0;
    std::uint32_t material = 0;
    glm::dmat4 transform{1};

    // The range's vertices before `transform`. Both are empty unless the range has copies.
    Buffer<glm::vec3> positions = {};
    Buffer<glm::vec3> normals = {};
  };

  /// One place at which the file draws a face range.
  struct Occurrence {
    std::size_t range = 0;
    bool isCopy = false;  ///< False for the occurrence that is stored in the Polygons.
    std::uint32_t object = 0;
    glm::dmat4 transform{1};

    // The bounds and surface area of a copy, in file coordinates. measureInstances() sets them.
    Aabb box = {};
    double area = 0;
  };

  std::vector<FaceRange> ranges;
  std::vector<Occurrence> occurrences;  ///< In the file's order.

  [[nodiscard]] bool empty() const { return occurrences.empty(); }

  /// Calls `visit(occurrence, range)` for each occurrence that is a copy.
  template <typename Visit>
  void forEachCopy(const Visit& visit) const {
    for (const Occurrence& occurrence : occurrences) {
      if (occurrence.isCopy) visit(occurrence, ranges[occurrence.range]);
    }
  }

  /// Throws CannotInstance unless `count` is the number of faces that the reader recorded.
  void checkFaceCount(std::size_t count) const;

  /// Returns the first triangle of each face range, once the triangles have been grouped by material.
  [[nodiscard]] std::vector<std::size_t> firstTriangles() const;
};

/// Thrown when an instance would not look the same as separately stored faces. The loader then reads the file
/// again without instancing.
struct CannotInstance {};

/// Returns whether faces stored under the transform `original` can also be drawn under the transform `copy`,
/// within the precision of a float.
bool canShareGeometry(const glm::dmat4& original, const glm::dmat4& copy);

/// Computes the bounds and surface area of every copy. Throws CannotInstance.
void measureInstances(Polygons& polygons);

/// Adds the copies, and their object runs, to the mesh that was built from `triangles`.
void addMeshInstances(const Triangles& triangles, Mesh& mesh);

}  // namespace ssao
