// Tests triangulate(), mostly on random polygons.

#include "scene/geometry/triangulate.h"

#include <rapidcheck.h>

#include <glm/ext/matrix_transform.hpp>
#include <numbers>

#include "support/support.h"

namespace ssao::test {
namespace {

using Polygon = std::vector<glm::dvec3>;

double polygonArea(const Polygon& polygon) {
  glm::dvec3 sum(0);
  for (std::size_t i = 2; i < polygon.size(); ++i)
    sum += glm::cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  return glm::length(sum) / 2;
}

/// Returns whether the polygon becomes n-2 triangles whose unsigned areas add up to its own. If so, no
/// triangle overlaps another or lies outside the polygon.
bool isTiled(const Polygon& polygon, double tolerance = 1e-6) {
  std::vector<std::uint32_t> triangles;
  triangulate(polygon, triangles);
  double sum = 0;
  for (std::size_t i = 0; i < triangles.size(); i += 3) {
    sum +=
        polygonArea({polygon.at(triangles[i]), polygon.at(triangles[i + 1]), polygon.at(triangles[i + 2])});
  }
  return triangles.size() == 3 * (polygon.size() - 2) &&
         std::abs(sum - polygonArea(polygon)) <= tolerance * polygonArea(polygon);
}

int randomInt(int first, int end) {
  return *rc::gen::resize(100, rc::gen::inRange(first, end));
}

Polygon randomlyTransformed(Polygon polygon) {
  std::rotate(polygon.begin(), polygon.begin() + randomInt(0, static_cast<int>(polygon.size())),
              polygon.end());
  if (randomInt(0, 2) == 1) std::reverse(polygon.begin(), polygon.end());
  const glm::dvec3 axis(randomInt(-5, 6), randomInt(-5, 6), randomInt(1, 6));
  const glm::dmat3 rotation(glm::rotate(glm::dmat4(1), randomInt(0, 3) * randomInt(0, 100) * 0.1, axis));
  const double offset = randomInt(0, 2) * 5e5;
  for (glm::dvec3& corner : polygon) corner = rotation * corner + offset;
  return polygon;
}

glm::dvec3 polar(double radius, double turns) {
  return {radius * std::cos(2 * std::numbers::pi * turns), radius * std::sin(2 * std::numbers::pi * turns),
          0};
}

TEST(Triangulate, KeepsTheAreaOfStars) {
  CHECK_PROPERTY([] {
    Polygon star(randomInt(3, 60));
    for (std::size_t i = 0; i < star.size(); ++i)
      star[i] = polar(randomInt(1, 100), static_cast<double>(i) / static_cast<double>(star.size()));
    RC_ASSERT(isTiled(randomlyTransformed(star)));
  });
}

TEST(Triangulate, KeepsTheAreaOfSkylinesWithCollinearAndRepeatedCorners) {
  CHECK_PROPERTY([] {
    const int columns = randomInt(1, 30);
    Polygon skyline;
    for (int x = 0; x <= columns; ++x) skyline.emplace_back(x, 0, 0);
    for (int x = columns; x > 0; --x) {
      const int height = randomInt(1, 5);
      skyline.insert(skyline.end(), {{x, height, 0}, {x - 1, height, 0}});
    }
    RC_ASSERT(isTiled(randomlyTransformed(skyline)));
  });
}

TEST(Triangulate, KeepsBridgedHolesOpen) {
  CHECK_PROPERTY([] {
    const int windows = randomInt(1, 6);
    Polygon wall = {{0, 0, 0}};
    for (int i = 0; i < windows; ++i) {
      const double x = 4 * i + 1;
      const double top = randomInt(2, 5);
      wall.insert(wall.end(),
                  {{x, 0, 0}, {x, 1, 0}, {x, top, 0}, {x + 2, top, 0}, {x + 2, 1, 0}, {x, 1, 0}, {x, 0, 0}});
    }
    wall.insert(wall.end(), {{4 * windows, 0, 0}, {4 * windows, 5, 0}, {0, 5, 0}});
    RC_ASSERT(isTiled(randomlyTransformed(wall)));
  });
}

TEST(Triangulate, GivesASelfIntersectingPolygonAllItsTriangles) {
  CHECK_PROPERTY([] {
    Polygon tangle(randomInt(3, 40));
    for (glm::dvec3& corner : tangle) corner = {randomInt(0, 4), randomInt(0, 4), randomInt(0, 2)};
    std::vector<std::uint32_t> triangles;
    triangulate(tangle, triangles);
    RC_ASSERT(triangles.size() == 3 * (tangle.size() - 2));
  });
}

TEST(Triangulate, CopesWithAFaceSlightlyOutOfPlane) {
  EXPECT_TRUE(isTiled(
      {{0, 0, 0}, {3, 0, 0.01}, {3, 3, 0}, {2, 3, -0.01}, {2, 1, 0}, {1, 1, 0.01}, {1, 3, 0}, {0, 3, 0.01}},
      1e-3));
}

TEST(Triangulate, HandlesAHundredThousandCorners) {
  constexpr int kCornerCount = 100'000;
  Polygon circle;
  Polygon gear;
  Polygon spiral(kCornerCount);
  for (int i = 0; i < kCornerCount; ++i) {
    circle.push_back(polar(1, 1.0 * i / kCornerCount));
    gear.push_back(polar(1 + i * 7919 % 1000 / 500.0, 1.0 * i / kCornerCount));
    const double turns = (i / 2) / 500.0;  // NOLINT(bugprone-integer-division): two corners at each angle.
    spiral[i % 2 == 0 ? i / 2 : kCornerCount - 1 - i / 2] = polar(2 + turns - 0.5 * (i % 2), turns);
  }
  EXPECT_TRUE(isTiled(circle));
  EXPECT_TRUE(isTiled(gear));
  EXPECT_TRUE(isTiled(spiral));
}

}  // namespace
}  // namespace ssao::test
