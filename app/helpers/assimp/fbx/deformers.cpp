#include "helpers/assimp/fbx/deformers.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/type_ptr.hpp>

namespace ssao::helper::fbx {
namespace {

/// Adds a blend shape channel to `positions`. A channel's shapes are the in-between steps of one deformation,
/// and FullWeights holds the weight at which each step is reached.
void applyBlendShapeChannel(const Object& channel, std::vector<double>& positions) {
  const double weight = channel.number("DeformPercent", 0) != 0 ? channel.number("DeformPercent", 0)
                                                                : channel.record["DeformPercent"].number(0);
  const std::vector<const Object*> shapes = channel.sources("Geometry");
  if (weight == 0 || shapes.empty()) return;
  std::vector<double> steps = channel.record["FullWeights"].numbers();
  if (steps.size() != shapes.size() || shapes.size() == 1) steps.assign(shapes.size(), 100);
  const auto apply = [&](const Object& shape, double fraction) {
    const std::vector<std::int32_t> indices = shape.record["Indexes"].indices();
    const std::vector<double> offsets = shape.record["Vertices"].numbers();
    for (std::size_t i = 0; i < std::min(3 * indices.size(), offsets.size()) && std::isfinite(fraction);
         ++i) {
      if (const auto vertex = static_cast<std::size_t>(indices[i / 3]); vertex < positions.size() / 3)
        positions[3 * vertex + i % 3] += fraction * offsets[i];
    }
  };
  const auto next = static_cast<std::size_t>(
      std::find_if(steps.begin(), steps.end() - 1, [&](double step) { return step >= weight; }) -
      steps.begin());
  const double from = next > 0 ? steps[next - 1] : 0;
  const double fraction = (weight - from) / (steps[next] - from);
  apply(*shapes[next], fraction);
  if (next > 0) apply(*shapes[next - 1], 1 - fraction);
}

}  // namespace

void applyBlendShapes(const Object& geometry, std::vector<double>& positions) {
  for (const Object* deformer : geometry.sources("Deformer", "BlendShape")) {
    for (const Object* channel : deformer->sources("Deformer")) applyBlendShapeChannel(*channel, positions);
  }
}

std::vector<const Object*> findClusters(const Object& geometry) {
  const std::vector<const Object*> skins = geometry.sources("Deformer", "Skin");
  return skins.empty() ? skins : skins[0]->sources("Deformer", "Cluster");
}

std::vector<glm::dmat4> sumClusterMatrices(const std::vector<const Object*>& clusters, std::size_t count,
                                           const WorldTransforms& worldTransforms,
                                           const glm::dmat4& geometric) {
  std::vector<glm::dmat4> sums(count, glm::dmat4(0));
  for (const Object* cluster : clusters) {
    const std::vector<const Object*> bones = cluster->sources("Model");
    // The cluster's Transform maps from the mesh's node to the bone, in the bind pose.
    const std::vector<double> binding = cluster->record["Transform"].numbers();
    if (bones.empty() || !worldTransforms.contains(bones[0]) || binding.size() != 16) continue;
    const glm::dmat4 matrix = worldTransforms.at(bones[0]) * glm::make_mat4(binding.data()) * geometric;
    const std::vector<std::int32_t> indices = cluster->record["Indexes"].indices();
    const std::vector<double> weights = cluster->record["Weights"].numbers();
    for (std::size_t i = 0; i < std::min(indices.size(), weights.size()); ++i) {
      // Weights have single precision, like the other attributes of a vertex.
      if (const auto point = static_cast<std::size_t>(indices[i]); point < count)
        sums[point] += matrix * double{static_cast<float>(weights[i])};
    }
  }
  return sums;
}

}  // namespace ssao::helper::fbx
