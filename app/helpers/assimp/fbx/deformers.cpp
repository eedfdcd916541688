#include "helpers/assimp/fbx/deformers.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/type_ptr.hpp>

namespace ssao::helper::fbx {

std::vector<const Object*> findBlendShapeChannels(const Object& geometry) {
  std::vector<const Object*> channels;
  for (const Object* deformer : geometry.sources("Deformer", "BlendShape")) {
    for (const Object* channel : deformer->sources("Deformer")) channels.push_back(channel);
  }
  return channels;
}

double readBlendWeight(const Object& channel) {
  return channel.number("DeformPercent", 0) != 0 ? channel.number("DeformPercent", 0)
                                                 : channel.record["DeformPercent"].number(0);
}

MorphTarget readBlendShape(const Record& shape, std::size_t pointCount) {
  const std::vector<std::int32_t> indices = shape["Indexes"].indices();
  const std::vector<double> offsets = shape["Vertices"].numbers();
  MorphTarget target;
  for (std::size_t i = 0; i < std::min(indices.size(), offsets.size() / 3); ++i) {
    if (static_cast<std::size_t>(indices[i]) >= pointCount) continue;
    target.points.push_back(indices[i]);
    target.offsets.emplace_back(glm::make_vec3(&offsets[3 * i]));
  }
  return target;
}

MorphChannel readBlendShapeChannel(const Object& channel, std::size_t pointCount) {
  MorphChannel read = {.targets = {}, .fullWeights = channel.record["FullWeights"].numbers()};
  for (const Object* shape : channel.sources("Geometry"))
    read.targets.push_back(readBlendShape(shape->record, pointCount));
  // Blender uses the same list for the vertex group that masks a shape.
  if (read.targets.size() == 1 && read.fullWeights.size() > 1 &&
      read.fullWeights.size() == read.targets[0].offsets.size()) {
    for (std::size_t i = 0; i < read.fullWeights.size(); ++i)
      read.targets[0].offsets[i] *= static_cast<float>(read.fullWeights[i] / 100);
  }
  if (read.fullWeights.size() != read.targets.size() || read.targets.size() == 1)
    read.fullWeights.assign(read.targets.size(), 100);
  // A file may list the in-betweens in any order.
  std::multimap<double, MorphTarget> byWeight;
  for (std::size_t i = 0; i < read.targets.size(); ++i)
    byWeight.emplace(std::isnan(read.fullWeights[i]) ? 100 : read.fullWeights[i], std::move(read.targets[i]));
  MorphChannel sorted;
  for (auto& [weight, target] : byWeight) {
    sorted.fullWeights.push_back(weight);
    sorted.targets.push_back(std::move(target));
  }
  return sorted;
}

void applyBlendShapes(const Object& geometry, std::vector<double>& positions) {
  for (const Object* channel : findBlendShapeChannels(geometry)) {
    const double weight = readBlendWeight(*channel);
    if (weight == 0) continue;
    readBlendShapeChannel(*channel, positions.size() / 3)
        .blend(weight, [&](const MorphTarget& target, double fraction) {
          for (std::size_t i = 0; i < 3 * target.points.size(); ++i)
            positions[std::size_t{3} * target.points[i / 3] + i % 3] +=
                fraction * target.offsets[i / 3][static_cast<int>(i % 3)];
        });
  }
}

std::optional<Cluster> readCluster(const Object& cluster, std::size_t pointCount) {
  const std::vector<const Object*> bones = cluster.sources("Model");
  const std::vector<double> binding = cluster.record["Transform"].numbers();
  if (bones.empty() || binding.size() != 16) return std::nullopt;
  Cluster read = {.bone = bones[0], .toBone = glm::make_mat4(binding.data()), .weights = {}};
  const std::vector<std::int32_t> indices = cluster.record["Indexes"].indices();
  const std::vector<double> weights = cluster.record["Weights"].numbers();
  for (std::size_t i = 0; i < std::min(indices.size(), weights.size()); ++i) {
    if (static_cast<std::size_t>(indices[i]) < pointCount)
      read.weights.emplace_back(indices[i], static_cast<float>(weights[i]));
  }
  return read;
}

std::vector<const Object*> findClusters(const Object& geometry) {
  const std::vector<const Object*> skins = geometry.sources("Deformer", "Skin");
  return skins.empty() ? skins : skins[0]->sources("Deformer", "Cluster");
}

std::vector<glm::dmat4> sumClusterMatrices(const std::vector<const Object*>& clusters, std::size_t count,
                                           const WorldTransforms& worldTransforms,
                                           const glm::dmat4& geometric) {
  std::vector<glm::dmat4> sums(count, glm::dmat4(0));
  for (const Object* object : clusters) {
    const std::optional<Cluster> cluster = readCluster(*object, count);
    if (!cluster || !worldTransforms.contains(cluster->bone)) continue;
    const glm::dmat4 matrix = worldTransforms.at(cluster->bone) * cluster->toBone * geometric;
    for (const auto& [point, weight] : cluster->weights) sums[point] += matrix * double{weight};
  }
  return sums;
}

}  // namespace ssao::helper::fbx
