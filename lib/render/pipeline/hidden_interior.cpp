#include "render/pipeline/hidden_interior.h"

#include <algorithm>
#include <array>

#include "render/camera/interior.h"
#include "render/trace/ray_scene.h"
#include "scene/model/polygons.h"

namespace ssao {
namespace {

/// Calls `visit` for a few thousand triangles that are spread over the mesh, and returns how many each stands
/// for.
template <typename Visit>
double forSampledTriangles(const Mesh& mesh, std::size_t maxCount, const Visit& visit) {
  const std::size_t count = std::min(mesh.triangleCount(), maxCount);
  const double step = static_cast<double>(mesh.triangleCount()) / static_cast<double>(count);
  for (std::size_t i = 0; i < count; ++i) {
    // The offset within each step keeps the samples from falling in with the rows of a grid.
    const auto place = static_cast<double>(i);
    visit(step > 1 ? static_cast<std::size_t>((place + glm::fract(place * 0.6180339887)) * step) : i);
  }
  return step;
}

/// The largest area that level faces have at one height, as a fraction of the model's footprint. A floor may
/// be just two triangles, so this looks at many more of them.
double largestFloorFraction(const Model& model, const glm::dvec3& up) {
  constexpr int kLevels = 33;
  const glm::dvec3 half = model.placement.toModelSpace(model.placement.boundsMax);
  const double top = std::abs(glm::dot(half, up));
  const glm::dvec3 extent = glm::mix(2.0 * half, glm::dvec3(1), glm::abs(up));
  const double footprint = extent.x * extent.y * extent.z;
  if (!(top > 0 && footprint > 0)) return 0;
  std::array<double, kLevels> areas{};
  const double step = forSampledTriangles(model.mesh, 300'000, [&](std::size_t triangle) {
    const glm::dvec3 twice = model.mesh.areaVector(triangle);
    const double shadow = std::abs(glm::dot(twice, up));
    if (!(shadow * shadow > 0.99 * glm::dot(twice, twice))) return;
    const double height =
        std::clamp(glm::dot(glm::dvec3(model.mesh.trianglePositions(triangle)[0]), up) / top, -1.0, 1.0);
    areas.at(static_cast<std::size_t>((height + 1) / 2 * (kLevels - 1))) += shadow / 2;
  });
  return std::ranges::max(areas) * step / footprint;
}

/// The fraction of the triangles that show their fronts to the camera. Of a solid object, about a third do.
double visibleFrontFaceFraction(const Mesh& mesh, const Camera& camera, const GBuffer& gbuffer) {
  const Lens& lens = gbuffer.lens;
  double all = 0;
  double seen = 0;
  forSampledTriangles(mesh, 2000, [&](std::size_t triangle) {
    const glm::dvec3 centre = Mesh::interpolate(mesh.trianglePositions(triangle), glm::vec2(1.0F / 3));
    const glm::vec3 inView = camera.view * glm::dvec4(centre, 1);
    const float width = lens.pixelWidthAt(-inView.z);
    const glm::vec2 pixel = glm::vec2(inView.x, inView.y * lens.focalRatio) / width + lens.centre();
    if (!glm::all(glm::greaterThan(pixel, glm::vec2(0))) ||
        !glm::all(glm::lessThan(pixel, glm::vec2(lens.size))))
      return;
    ++all;
    const bool isFront = glm::dot(mesh.areaVector(triangle), camera.eye - centre) > 0;
    if (isFront && gbuffer.depth.at(glm::ivec2(pixel)) > -inView.z - 2 * width) ++seen;
  });
  return all > 0 ? seen / all : 1;
}

}  // namespace

bool hidesInterior(const Model& model, const Plan& plan, const std::function<const GBuffer&()>& gbuffer) {
  const UpAxis axis = plan.settings.camera.up;
  const glm::dvec3 up = upDirection(axis);
  if (!RayScene::version()) return false;
  // The search for a viewpoint costs as much as a small render, so cheaper signs of a room come first.
  const double floor = model.memo.get("floor " + std::to_string(static_cast<int>(axis)),
                                      [&] { return largestFloorFraction(model, up); });
  if (floor < 0.28) return false;
  const double seen = visibleFrontFaceFraction(model.mesh, plan.camera, gbuffer());
  const bool hidesNearlyAll = seen < 0.1;
  if (!hidesNearlyAll && (seen > 0.2 || floor < 0.9)) return false;
  const auto inside = findInteriorView(model, up, std::nullopt);
  return inside && inside->enclosure > (hidesNearlyAll ? 0.75 : 0.85) &&
         inside->frontFaceFraction > (hidesNearlyAll ? 0.3 : 0.5) &&
         inside->interior.diagonal > 0.2 * model.placement.diagonal * model.placement.scale;
}

}  // namespace ssao
