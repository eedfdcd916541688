#include "bake/jobs/input_warnings.h"

#include <fmt/format.h>

#include "core/base/failure.h"

namespace ssao::bake {

void warnAboutLostFeatures(const Model& source, Features preserved, Report& report) {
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
       {kExtraUvSets, "further UV sets"},
       {kMaterialExtensions, "clear coat, anisotropy or iridescence"}});
  Features features = source.features;
  for (const MeshPart& part : source.mesh().parts) features |= source.materials[part.material].mapsLostInGlb;
  std::vector<std::string> lost;
  for (const auto& [feature, name] : kNames) {
    if ((features & ~preserved & feature) != 0) lost.emplace_back(name);
  }
  if (!lost.empty()) report.warn("the output lacks these parts of the input: " + join(lost, "; "));
}

void warnAboutStrayVertices(const Model& model, Report& report) {
  // These limits are multiples of the distance from the median within which 95% of the vertices lie.
  constexpr double kWarningRatio = 100;
  constexpr double kErrorRatio = 1e6;
  std::vector<glm::dvec3> points;
  std::vector<bool> isSeen(model.source.positions.size());
  for (const std::uint32_t vertex : model.source.vertices) {
    if (!isSeen[vertex]) points.push_back(model.source.positions[vertex]);
    isSeen[vertex] = true;
  }
  if (points.empty()) return;
  const auto quantile = [&](double fraction, const auto& valueOf) {
    const auto nth =
        points.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(points.size() - 1));
    std::ranges::nth_element(points, nth, {}, valueOf);
    return valueOf(*nth);
  };
  glm::dvec3 median(0);
  for (int axis = 0; axis < 3; ++axis)
    median[axis] = quantile(0.5, [&](const glm::dvec3& point) { return point[axis]; });
  const auto distanceFromMedian = [&](const glm::dvec3& point) { return glm::distance(point, median); };
  const double usualDistance = quantile(0.95, distanceFromMedian);
  const double ratio = quantile(1, distanceFromMedian) / usualDistance;
  if (!(usualDistance > 0 && ratio > kWarningRatio)) return;
  // The last call of quantile() has moved the farthest point to the end.
  const glm::dvec3& farthest = points.back();
  const std::string cause = fmt::format(
      "a stray vertex at {:.6g},{:.6g},{:.6g} lies {:.0f} times as far out as the rest of the model",
      farthest.x, farthest.y, farthest.z, ratio);
  if (ratio > kErrorRatio)
    throw SceneError(cause +
                     ", which leaves the rest too small to unwrap; remove it, or --exclude its object");
  report.warn(cause + ", so the rest may get almost no texels; remove it, or --exclude its object");
}

}  // namespace ssao::bake
