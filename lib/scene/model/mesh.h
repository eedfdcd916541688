// Mesh, the indexed triangles that a model draws through one or more instances.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <glm/ext/vector_uint4_sized.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <numbers>
#include <optional>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/memo.h"

namespace ssao {

/// A run of consecutive triangles that have one material.
struct MeshPart {
  std::uint32_t material = 0;
  std::size_t firstTriangle = 0;
  std::size_t triangleCount = 0;
};

/// A run of triangles that belong to one object. It ends where the next run starts.
struct ObjectRun {
  std::uint32_t object = 0;
  std::size_t firstTriangle = 0;
};

/// The drawing order of a triangle among the faces that overlap it in one plane, which prevents z-fighting.
/// The face that comes later in the file lies on top.
struct CoplanarOrder {
  static constexpr int kTopLayer = 15;  ///< Higher layers are clamped to this one.

  /// The largest distance, in model units, at which two faces count as coplanar.
  static constexpr float kTolerance = 4e-6F;

  /// How far the back face of a back-to-back pair is pushed away from the camera, in multiples of
  /// Placement::surfaceTolerance(). It is enough for views up to 86 degrees off the normal.
  static constexpr float kBackFaceOffset = 16;

  std::uint8_t layer;  ///< Higher than the layer of every face that this one covers.
  /// Faces that are connected by overlaps have the same group, and other faces usually have different ones.
  /// It is 0 for a face that overlaps nothing.
  std::uint8_t group;
  bool isBackToBack;  ///< Whether faces of the opposite winding cover it, as on a two-sided card.
};

/// Returns a vector along a triangle's geometric normal, whose length is twice the triangle's area.
inline glm::dvec3 areaVectorOf(const std::array<glm::vec3, 3>& corners) {
  const auto& [a, b, c] = corners;
  return glm::cross(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a));
}

inline constexpr std::uint32_t kNoPatch = UINT32_MAX;
/// The patch of the triangles that close a solid where --section has cut it. They have no edges of their own.
inline constexpr std::uint32_t kCapPatch = UINT32_MAX - 1;

/// Returns the corners of an equilateral triangle whose inscribed circle is the given disc. The fingerprints
/// in users' goldens depend on how it is turned about the normal, so that must not change.
inline std::array<glm::vec3, 3> triangleAroundDisc(const glm::vec3& centre, const glm::vec3& normal,
                                                   float radius) {
  const glm::vec3 u = glm::normalize(std::abs(normal.x) > 0.5F ? glm::vec3(-normal.y, normal.x, 0)
                                                               : glm::vec3(0, -normal.z, normal.y)) *
                      radius;
  const glm::vec3 v = glm::cross(normal, u) * std::numbers::sqrt3_v<float>;
  return {centre + 2.0F * u, centre - u + v, centre - u - v};
}

/// Returns the barycentrics of the point in a triangle's plane that is nearest to `point`.
inline glm::vec2 barycentricsOf(const std::array<glm::vec3, 3>& corners, const glm::dvec3& point) {
  const glm::dvec3 apex = corners[0];
  const glm::dvec3 area = areaVectorOf(corners);
  const double squaredArea = glm::dot(area, area);
  if (!(squaredArea > 0)) return glm::vec2(1.0F / 3);
  return glm::dvec2(glm::dot(glm::cross(point - apex, glm::dvec3(corners[2]) - apex), area),
                    glm::dot(glm::cross(glm::dvec3(corners[1]) - apex, point - apex), area)) /
         squaredArea;
}

/// An indexed triangle mesh, sorted by material. It is centred on the origin and of about unit size. A mesh
/// never changes once it is built, so any number of models can share it.
///
/// A point cloud is a mesh too. Its point i is a disc, and counts as the triangle with the indices i, i and
/// i, whose corners are those of the triangle around that disc. Only the rasteriser and the BVH need to know
/// the difference.
struct Mesh {
  Buffer<glm::vec3> positions;
  Buffer<glm::vec3> normals;          ///< Unit length. They may point to either side of the surface.
  Buffer<glm::vec2> texcoords;        ///< Empty if nothing reads them.
  Buffer<glm::u8vec4> colours;        ///< sRGB, with alpha 0 where a vertex has no colour. May be empty.
  Buffer<glm::vec2> secondTexcoords;  ///< Empty unless a map uses them.
  Buffer<float> alphas;               ///< Empty unless a material has vertex alpha.
  Buffer<std::uint32_t> indices;      ///< Three for each triangle.
  Buffer<glm::vec4> tangents;         ///< One for each index, encoded like Polygons::tangents. May be empty.
  /// One for each triangle. It is empty if no faces overlap in one plane, or if their order cannot affect the
  /// picture.
  Buffer<CoplanarOrder> coplanarOrders;
  /// The face of the file that each triangle came from. It is empty if the two have the same numbers.
  Buffer<std::uint32_t> faces;
  /// The CAD face that each triangle belongs to, or kNoPatch. It is empty if no triangle has one.
  Buffer<std::uint32_t> patches;
  Buffer<float> pointRadii;  ///< The radius of each disc of a point cloud. It is empty for triangles.
  std::vector<MeshPart> parts;
  std::vector<ObjectRun> objects;

  /// The positions that the camera must frame, if that is not all of them.
  std::optional<Buffer<glm::vec3>> framedSubset;

  /// Roughly the fraction of the surface that is stored twice with opposite windings, which is how some
  /// exporters make a surface two-sided.
  double doubledFraction = 0;

  Memo memo;  ///< Caches what is derived from the mesh when it is first needed, such as its BVH.

  [[nodiscard]] bool isPointCloud() const { return !pointRadii.empty(); }
  [[nodiscard]] std::size_t triangleCount() const { return indices.size() / 3; }
  [[nodiscard]] const std::uint32_t* vertexIndices(std::size_t triangle) const {
    return &indices[3 * triangle];
  }
  [[nodiscard]] const Buffer<glm::vec3>& framedPositions() const {
    return framedSubset ? *framedSubset : positions;
  }

  [[nodiscard]] std::uint32_t faceOf(std::size_t triangle) const {
    return faces.empty() ? static_cast<std::uint32_t>(triangle) : faces[triangle];
  }
  [[nodiscard]] std::uint32_t patchOf(std::size_t triangle) const {
    return patches.empty() ? kNoPatch : patches[triangle];
  }

  /// Returns a triangle's order among coplanar faces. It is all zero if there is no overlap.
  [[nodiscard]] CoplanarOrder coplanarOrder(std::size_t triangle) const {
    return triangle < coplanarOrders.size() ? coplanarOrders[triangle] : CoplanarOrder{};
  }
  /// Returns whether more than a trace of the surface is stored twice; see `doubledFraction`.
  [[nodiscard]] bool hasDoubledFaces() const { return doubledFraction > 0.001; }
  [[nodiscard]] std::uint32_t materialIndex(std::size_t triangle) const {
    return findRun(parts, triangle).material;
  }

  [[nodiscard]] std::array<glm::vec3, 3> trianglePositions(std::size_t triangle) const {
    if (isPointCloud()) [[unlikely]]
      return triangleAroundDisc(positions[triangle], normals[triangle], pointRadii[triangle]);
    const std::uint32_t* corners = vertexIndices(triangle);
    return {positions[corners[0]], positions[corners[1]], positions[corners[2]]};
  }

  [[nodiscard]] std::array<glm::vec3, 3> triangleNormals(std::size_t triangle) const {
    const std::uint32_t* corners = vertexIndices(triangle);
    return {normals[corners[0]], normals[corners[1]], normals[corners[2]]};
  }

  [[nodiscard]] glm::dvec3 areaVector(std::size_t triangle) const {
    return areaVectorOf(trianglePositions(triangle));
  }
  [[nodiscard]] double triangleArea(std::size_t triangle) const {
    return glm::length(areaVector(triangle)) / 2;
  }

  /// Interpolates three corner values. `barycentrics` holds the weights of the second and third corners.
  template <typename Value>
  [[nodiscard]] static Value interpolate(const std::array<Value, 3>& corners, glm::vec2 barycentrics) {
    return (1 - barycentrics.x - barycentrics.y) * corners[0] + barycentrics.x * corners[1] +
           barycentrics.y * corners[2];
  }

  /// Interpolates a vertex attribute over a triangle.
  template <typename Value>
  [[nodiscard]] Value interpolate(const Buffer<Value>& values, std::size_t triangle,
                                  glm::vec2 barycentrics) const {
    const std::uint32_t* corners = vertexIndices(triangle);
    return interpolate<Value>({values[corners[0]], values[corners[1]], values[corners[2]]}, barycentrics);
  }

  /// Returns the MeshPart or ObjectRun in `runs` that holds `triangle`.
  template <typename Run>
  static const Run& findRun(const std::vector<Run>& runs, std::size_t triangle) {
    return *std::prev(std::partition_point(runs.begin(), runs.end(),
                                           [&](const Run& run) { return run.firstTriangle <= triangle; }));
  }
};

}  // namespace ssao
