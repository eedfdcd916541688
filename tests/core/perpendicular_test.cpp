// Tests anyPerpendicular().

#include "core/base/perpendicular.h"

#include <random>
#include <vector>

#include "support/support.h"

namespace ssao::test {
namespace {

TEST(AnyPerpendicular, IsAUnitVectorInThePlaneOfEveryNormal) {
  std::vector<glm::vec3> normals = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
  std::mt19937 random(1);
  std::normal_distribution<float> gaussian;
  for (int i = 0; i < 1000; ++i)
    normals.push_back(glm::normalize(glm::vec3{gaussian(random), gaussian(random), gaussian(random)}));
  for (const glm::vec3& normal : normals) {
    const glm::vec3 tangent = anyPerpendicular(normal);
    ASSERT_NEAR(glm::length(tangent), 1, 1e-6);
    ASSERT_NEAR(glm::dot(tangent, normal), 0, 1e-6);
  }
}

}  // namespace
}  // namespace ssao::test
