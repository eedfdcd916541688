#include "render/pipeline/hidden_interior.h"

#include <algorithm>
#include <array>

#include "render/camera/interior.h"
#include "render/trace/ray_scene.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// Calls `visit` for at most `maxCount` triangles that are spread over the model. Returns how many triangles
/// each of them stands for.
template <typename Visit>
double forSampledTriangles(const Model& model, std::size_t maxCount, const Visit& visit) {
  const std::size_t count = std::min(model.triangleCount, maxCount);
  const double step = static_cast<double>(model.triangleCount) / static_cast<double>(count);
  for (std::size_t i = 0; i < count; ++i) {
    // A golden-ratio offset within each step avoids aliasing with the rows of a grid model.
    const auto index = static_cast<double>(i);
    visit(step > 1 ? static_cast<std::size_t>((index + glm::fract(index * 0.6180339887)) * step) : i);
  }
  return step;
}

/// Returns the largest area of horizontal faces at one height, as a fraction of the model's footprint. A
/// floor may be only two triangles, so this samples a great many.
double largestFloorFraction(const Model& model, const glm::dvec3& up) {
  constexpr int kLevels = 33;
  const glm::dvec3 halfExtent = model.placement.toModelSpace(model.placement.boundsMax);
  const double top = std::abs(glm::dot(halfExtent, up));
  const glm::dvec3 extent = glm::mix(2.0 * halfExtent, glm::dvec3(1), glm::abs(up));
  const double footprint = extent.x * extent.y * extent.z;
  if (!(top > 0 && footprint > 0)) return 0;
  std::array<double, kLevels> areas{};
  const double step = forSampledTriangles(model, 300'000, [&](std::size_t triangle) {
    // The area vector's length is twice the triangle's area.
    const glm::dvec3 areaVector = model.areaVector(triangle);
    const double projected = std::abs(glm::dot(areaVector, up));
    if (!(projected * projected > 0.99 * glm::dot(areaVector, areaVector))) return;
    const double height =
        std::clamp(glm::dot(glm::dvec3(model.trianglePositions(triangle)[0]), up) / top, -1.0, 1.0);
    areas.at(static_cast<std::size_t>((height + 1) / 2 * (kLevels - 1))) += projected / 2;
  });
  return std::ranges::max(areas) * step / footprint;
}

/// Returns the fraction of the triangles in the frame that face the camera and are not hidden. For a solid
/// object it is about a third.
double visibleFrontFaceFraction(const Model& model, const Camera& camera, const GBuffer& gbuffer) {
  const Lens& lens = gbuffer.lens;
  double all = 0;
  double seen = 0;
  forSampledTriangles(model, 2000, [&](std::size_t triangle) {
    const glm::dvec3 centre = Mesh::interpolate(model.trianglePositions(triangle), glm::vec2(1.0F / 3));
    const glm::vec3 inView = camera.view * glm::dvec4(centre, 1);
    const float pixelWidth = lens.pixelWidthAt(-inView.z);
    const glm::vec2 pixel = glm::vec2(inView.x, inView.y * lens.focalRatio) / pixelWidth + lens.centre();
    if (!glm::all(glm::greaterThan(pixel, glm::vec2(0))) ||
        !glm::all(glm::lessThan(pixel, glm::vec2(lens.size))))
      return;
    ++all;
    const bool isFront = glm::dot(model.areaVector(triangle), camera.eye - centre) > 0;
    if (isFront && gbuffer.depth.at(glm::ivec2(pixel)) > -inView.z - 2 * pixelWidth) ++seen;
  });
  return all > 0 ? seen / all : 1;
}

}  // namespace

bool hidesInterior(const Model& model, const Plan& plan, const std::function<const GBuffer&()>& gbuffer) {
  const UpAxis axis = plan.settings.camera.up;
  const glm::dvec3 up = upDirection(axis);
  if (!RayScene::version() || model.inheritedUp || model.hasPoints()) return false;
  // The search for a viewpoint costs as much as a small render, so cheaper signs of a room come first.
  const double floorFraction = model.memo.get("floor " + std::to_string(static_cast<int>(axis)),
                                              [&] { return largestFloorFraction(model, up); });
  constexpr double kMinFloorFraction = 0.28;
  if (floorFraction < kMinFloorFraction) return false;
  const double seen = visibleFrontFaceFraction(model, plan.camera, gbuffer());
  // A model that hides most of its faces, but not nearly all, needs stronger evidence: a floor under nearly
  // all of it, and a more enclosed view with more front faces.
  const bool hidesNearlyAll = seen < 0.1;
  if (!hidesNearlyAll && (seen > 0.2 || floorFraction < 0.9)) return false;
  const double minEnclosure = hidesNearlyAll ? 0.75 : 0.85;
  const double minFrontFaces = hidesNearlyAll ? 0.3 : 0.5;
  constexpr double kMinRoomSize = 0.2;  // In diagonals of the model. A smaller space is only a cavity.
  const auto inside = findInteriorView(model, up, /*target=*/std::nullopt);
  return inside && inside->enclosure > minEnclosure && inside->frontFaceFraction > minFrontFaces &&
         inside->interior.diagonal > kMinRoomSize * model.placement.diagonal * model.placement.scale;
}

}  // namespace ssao
