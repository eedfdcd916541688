// Tests that coplanar overlapping faces are found and ordered.

#include <fmt/format.h>

#include <glm/ext/matrix_transform.hpp>
#include <random>

#include "support/support.h"

namespace ssao::test {
namespace {

/// Returns an OBJ file of a tiled wall with a sign `gap` in front of it, randomly rotated and rounded to six
/// decimals.
std::string wallWithSign(std::mt19937& random, double gap) {
  const auto any = [&] { return static_cast<double>(random() % 2000) / 1000 - 1; };
  const glm::dmat4 rotation = glm::rotate(glm::dmat4(1), 3 * any(), glm::dvec3{any(), any(), any() + 1e-4});
  std::string obj = "mtllib red.mtl blue.mtl\nusemtl blue\n";
  const auto square = [&](glm::dvec3 corner, double side) {
    for (const glm::dvec3 step : {glm::dvec3(0), {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}) {
      const glm::dvec3 point = rotation * glm::dvec4(corner + step * side, 1);
      obj += fmt::format("v {:.6f} {:.6f} {:.6f}\n", point.x, point.y, point.z);
    }
    obj += "f -4 -3 -2 -1\n";
  };
  for (int tile = 0; tile < 100; ++tile) square({tile % 10, tile / 10, 0}, 1);  // NOLINT(*-integer-division)
  obj += "usemtl red\n";
  square({4 + any(), 4 + any(), gap}, 2);
  return obj;
}

TEST(CoplanarFaces, FindsASignOnAWallAndNothingElse) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const ModelPtr model = modelFromText(wallWithSign(random, 0));
    for (std::size_t triangle = 0; triangle < 202; ++triangle)
      ASSERT_EQ(model->mesh().coplanarOrder(triangle).layer, triangle < 200 ? 0 : 1)
          << trial << " " << triangle;
    ASSERT_THAT(modelFromText(wallWithSign(random, 0.001))->mesh().coplanarOrders, IsEmpty()) << trial;
  }
}

}  // namespace
}  // namespace ssao::test
