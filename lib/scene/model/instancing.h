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

/// What a reader tells of a file that shows the same triangles many times, in place of giving them each time.
/// It covers all faces of the polygons, or is empty.
struct Instancing {
  /// Consecutive triangles of one material, and the positions that they alone use.
  struct FaceRange {
    std::size_t firstPosition = 0;
    std::size_t positionCount = 0;
    std::size_t firstFace = 0;
    std::size_t faceCount = 0;
    std::uint32_t material = 0;
    glm::dmat4 transform{1};

    // Before that transform. They are empty unless it has copies.
    Buffer<glm::vec3> positions = {};
    Buffer<glm::vec3> normals = {};
  };

  struct Occurrence {
    std::size_t range = 0;
    bool isCopy = false;  ///< Else it is the one in the polygons.
    std::uint32_t object = 0;
    glm::dmat4 transform{1};

    // Of a copy, in the file's coordinates; measureInstances() sets them.
    Aabb box = {};
    double area = 0;
  };

  std::vector<FaceRange> ranges;
  std::vector<Occurrence> occurrences;  ///< In the file's order.

  [[nodiscard]] bool empty() const { return occurrences.empty(); }

  /// Calls `visit` with each copy and its stretch.
  template <typename Visit>
  void forEachCopy(const Visit& visit) const {
    for (const Occurrence& occurrence : occurrences) {
      if (occurrence.isCopy) visit(occurrence, ranges[occurrence.range]);
    }
  }

  /// Throws CannotInstance unless this many faces are left, as the reader gave them.
  void checkFaceCount(std::size_t count) const;

  /// Where each stretch starts once triangles are grouped by material.
  [[nodiscard]] std::vector<std::size_t> firstTriangles() const;
};

/// A copy would not look as the same faces do when stored. The file is to be read again, without repeats.
struct CannotInstance {};

/// Whether faces under the first transform can stand for the same under the second, within a float's
/// precision.
bool canShareGeometry(const glm::dmat4& original, const glm::dmat4& copy);

/// Throws CannotInstance.
void measureInstances(Polygons& polygons);

/// Adds the copies, and their runs of objects, to the mesh that was built from the triangles.
void addMeshInstances(const Triangles& triangles, Mesh& mesh);

}  // namespace ssao
