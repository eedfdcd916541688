#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <span>
#include <vector>

namespace ssao {

/// One triangle's corner at a vertex.
struct FanCorner {
  glm::vec3 faceNormal;  ///< Unit length, or zero for a triangle with no area.
  float weight;
  std::uint32_t next;  ///< The triangle's other two vertices, in its winding.
  std::uint32_t previous;
  std::uint32_t smoothing;
  glm::vec3 normal;  ///< The result.
};

/// Works out the normals of all the corners around one vertex. Triangles share a normal if they are in the
/// same smoothing group, or have none and are joined by edges that bend less than the crease angle. The
/// winding of each triangle may go either way. An object holds only scratch space.
class FanNormalSolver {
 public:
  explicit FanNormalSolver(float creaseCosine) : creaseCosine_(creaseCosine) {}

  /// For most vertices of a scan, where no two faces can be further apart than the crease angle: all get one
  /// normal. It does not read the corners' neighbours.
  [[nodiscard]] bool solveNearlyFlat(std::span<FanCorner> fan) const;

  /// For any other.
  void solve(std::span<FanCorner> fan);

 private:
  /// A corner's link toward the root of its set; `sign` is -1 if the two are wound opposite ways.
  struct SetNode {
    std::uint32_t parent;
    float sign;
    glm::vec3 sum;
  };

  void joinAcrossEdges(std::span<const FanCorner> fan);
  void joinSmoothingGroups(std::span<const FanCorner> fan);
  void join(std::uint32_t a, std::uint32_t b, float sign);
  SetNode findRoot(std::uint32_t corner);

  float creaseCosine_;
  std::vector<SetNode> nodes_;
  std::vector<std::uint64_t> keys_;
};

}  // namespace ssao
