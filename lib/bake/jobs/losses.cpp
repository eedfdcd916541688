#include "bake/jobs/losses.h"

#include <fmt/format.h>

#include "core/base/failure.h"

namespace ssao::bake {

void warnOfLostFeatures(const Model& source, Features kept, Report& report) {
  constexpr auto kNames = std::to_array<std::pair<Feature, const char*>>(
      {{kSkins, "skins"},
       {kMorphTargets, "morph targets"},
       {kAnimations, "animations"},
       {kCameras, "cameras"},
       {kLights, "lights"},
       {kVariants, "material variants"},
       {kPointsOrLines, "points and lines"},
       {kNormalMaps, "normal or bump maps"},
       {kOtherMaps, "specular, roughness, metal or displacement maps"},
       {kFurtherUvSets, "further UV sets"},
       {kMaterialExtensions, "clear coat, anisotropy or iridescence"}});
  Features features = source.features;
  for (const Part& part : source.mesh.parts) features |= source.materials[part.material].unreadMaps;
  std::vector<std::string> lost;
  for (const auto& [feature, name] : kNames) {
    if ((features & ~kept & feature) != 0) lost.emplace_back(name);
  }
  if (!lost.empty()) report.warn("the output lacks these parts of the input: " + join(lost, "; "));
}

void warnOfStrayVertices(const Model& model, Report& report) {
  constexpr double kFarOff = 100;  // In the distances from the middle within which nearly all vertices lie.
  constexpr double kBeyondFloats = 1e6;
  std::vector<glm::dvec3> points;
  std::vector<bool> isSeen(model.origins.positions.size());
  for (const std::uint32_t vertex : model.origins.vertices) {
    if (!isSeen[vertex]) points.push_back(model.origins.positions[vertex]);
    isSeen[vertex] = true;
  }
  if (points.empty()) return;
  const auto quantileOf = [&](double fraction, const auto& valueOf) {
    const auto place =
        points.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(points.size() - 1));
    std::ranges::nth_element(points, place, {}, valueOf);
    return valueOf(*place);
  };
  glm::dvec3 middle(0);
  for (int axis = 0; axis < 3; ++axis)
    middle[axis] = quantileOf(0.5, [&](const glm::dvec3& point) { return point[axis]; });
  const auto distanceOf = [&](const glm::dvec3& point) { return glm::distance(point, middle); };
  const double usual = quantileOf(0.95, distanceOf);
  const double factor = quantileOf(1, distanceOf) / usual;
  if (!(usual > 0 && factor > kFarOff)) return;
  const glm::dvec3& farthest = points.back();
  const std::string cause = fmt::format(
      "a stray vertex at {:.6g},{:.6g},{:.6g} lies {:.0f} times as far out as the rest of the model",
      farthest.x, farthest.y, farthest.z, factor);
  if (factor > kBeyondFloats)
    throw SceneError(cause +
                     ", which leaves the rest too small to unwrap; remove it, or --exclude its object");
  report.warn(cause +
              ", so the rest may get next to nothing of the texture; remove it, or --exclude its object");
}

}  // namespace ssao::bake
