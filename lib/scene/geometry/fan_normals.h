// Computes smooth vertex normals, with creases, for the fan of triangles around one vertex.
#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

/// One triangle's corner at the vertex of a fan.
struct FanCorner {
  glm::vec3 faceNormal;     ///< Unit length, or zero for a triangle with no area.
  float weight;             ///< The weight of `faceNormal` in the averaged normal.
  std::uint32_t next;       ///< The triangle's next vertex, in winding order.
  std::uint32_t previous;   ///< The triangle's previous vertex, in winding order.
  std::uint32_t smoothing;  ///< The triangle's smoothing group.
  glm::vec3 normal;         ///< The output: the vertex normal for this corner.
};

/// Computes the normals of all the corners around one vertex. Triangles share a normal if they are in the
/// same smoothing group, or if they have no group and are joined by edges that bend by less than the crease
/// angle. The triangles need not be wound consistently. A solver holds only scratch space, so it can be
/// reused.
class FanNormalSolver {
 public:
  explicit FanNormalSolver(float creaseCosine) : creaseCosine_(creaseCosine) {}

  /// The fast path, which handles most vertices of a scan. If no two faces can differ by more than the crease
  /// angle, it gives all corners one normal and returns true. It does not read `next` or `previous`.
  [[nodiscard]] bool solveNearlyFlat(std::span<FanCorner> fan) const;

  /// Sets the normal of each corner of any fan. Call it when solveNearlyFlat() returns false.
  void solve(std::span<FanCorner> fan);

 private:
  /// A corner's node in a union-find forest, whose sets are the corners that share a normal.
  struct SetNode {
    std::uint32_t parent;
    float sign;     ///< -1 if the corner and its parent have opposite windings.
    glm::vec3 sum;  ///< At a root, the weighted sum of the set's face normals.
  };

  void joinAcrossEdges(std::span<const FanCorner> fan);
  void joinSmoothingGroups(std::span<const FanCorner> fan);
  void join(std::uint32_t a, std::uint32_t b, float sign);
  /// Returns the root of a corner's set as `parent`, and the corner's winding relative to it as `sign`.
  SetNode findRoot(std::uint32_t corner);

  float creaseCosine_;
  std::vector<SetNode> nodes_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace ssao
