#include "bake/unwrap/clusters.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

constexpr float kForbiddenCost = std::numeric_limits<float>::infinity();

/// Maps both sides of each border through `newLabels`, whose values are below `count`. Borders that then join
/// the same pair are summed, and borders within one label are dropped.
std::vector<Border> relabelBorders(const std::vector<Border>& borders,
                                   std::span<const std::uint32_t> newLabels, std::size_t count) {
  // Sort the borders by their lower label, with a counting sort.
  std::vector<std::uint32_t> starts(count + 1);
  for (const Border& border : borders) {
    if (newLabels[border.first] != newLabels[border.second])
      ++starts[std::min(newLabels[border.first], newLabels[border.second]) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Border> sorted(starts.back());
  for (const Border& border : borders) {
    const auto [first, second] = std::minmax(newLabels[border.first], newLabels[border.second]);
    if (first != second)
      sorted[starts[first]++] = {first, second, border.length, border.seamCost, border.bend};
  }
  // Sum the duplicates in place.
  std::vector<std::uint32_t> lastWith(count, kNoIndex);
  std::uint32_t mergedCount = 0;
  for (const Border border : sorted) {
    std::uint32_t& last = lastWith[border.second];
    if (last == kNoIndex || sorted[last].first != border.first) {
      sorted[last = mergedCount++] = border;
    } else {
      sorted[last].length += border.length;
      sorted[last].seamCost += border.seamCost;
      sorted[last].bend += border.bend;
    }
  }
  sorted.resize(mergedCount);
  return sorted;
}

/// Returns one border for each interior edge, with the indices of its two faces as the labels.
std::vector<Border> faceBorders(const UnwrapMesh& mesh) {
  std::vector<Border> edges;
  edges.reserve(mesh.faceCount() * 3 / 2);
  for (std::uint32_t corner = 0; corner < 3 * mesh.faceCount(); ++corner) {
    const std::uint32_t other = mesh.opposite(corner);
    if (other == kNoIndex || other < corner) continue;
    const auto length = static_cast<float>(glm::length(mesh.edgeAt(corner)));
    edges.push_back({.first = corner / 3,
                     .second = other / 3,
                     .length = length,
                     .seamCost = mesh.seamCostAt(corner),
                     .bend = length * mesh.bendAt(corner)});
  }
  return edges;
}

struct Cluster {
  glm::vec3 normal{};  ///< The area-weighted sum of the face normals.
  float area = 0;
  float perimeter = 0;
  std::uint32_t faceCount = 0;

  void add(const Cluster& other, float borderLength) {
    *this = {normal + other.normal, area + other.area, perimeter + other.perimeter - 2 * borderLength,
             faceCount + other.faceCount};
  }
};

/// Returns the cost of merging two clusters, or kForbiddenCost. A small cluster is cheapest to merge, into a
/// neighbour that faces the same direction and whose border with it would be an expensive seam. The constants
/// were tuned on scans of 70,000 to 100,000 triangles, to give few charts with a stretch below 1.03.
float mergeCost(const Cluster& a, const Cluster& b, const Border& border) {
  // Flatness is the length of the mean normal. This value is that of a spherical cap that extends 47 degrees
  // from its pole.
  constexpr float kMinFlatness = 0.84F;
  constexpr float kNormalDeviationWeight = 12;
  const Cluster& smaller = a.area < b.area ? a : b;
  const float area = a.area + b.area;
  if (a.faceCount + b.faceCount > kMaxFacesPerChart) return kForbiddenCost;
  const float lengths = glm::length(a.normal) * glm::length(b.normal);
  const float normalDeviation = lengths > 0 ? 1 - glm::dot(a.normal, b.normal) / lengths : 0;
  // A speck is a tiny cluster that the other one mostly surrounds. It may merge whichever way it faces.
  const bool isSpeck =
      border.length > 0.6F * smaller.perimeter && smaller.area < 0.02F * area && smaller.faceCount <= 32;
  if (!isSpeck && (normalDeviation > 2 * kSharpBend || border.bend > kSharpBend * border.length ||
                   glm::length(a.normal + b.normal) < kMinFlatness * area))
    return kForbiddenCost;
  const float borderFraction = border.seamCost / std::max(smaller.perimeter, border.length);
  return smaller.area * (1 + kNormalDeviationWeight * normalDeviation) /
         std::max(borderFraction * borderFraction, 1e-12F);
}

/// Merges about a quarter of the clusters into neighbours. Returns, for each cluster, the one that it has
/// merged into, or its own index. Returns an empty vector if no merge is allowed.
std::vector<std::uint32_t> mergeRound(std::vector<Cluster>& clusters, const std::vector<Border>& borders) {
  std::vector<std::pair<float, std::uint32_t>> best(clusters.size(), {kForbiddenCost, 0});
  for (std::uint32_t i = 0; i < borders.size(); ++i) {
    const Border& border = borders[i];
    const std::pair candidate = {mergeCost(clusters[border.first], clusters[border.second], border), i};
    best[border.first] = std::min(best[border.first], candidate);
    best[border.second] = std::min(best[border.second], candidate);
  }
  std::vector<float> costs;
  for (const auto& [cost, border] : best) {
    if (cost < kForbiddenCost) costs.push_back(cost);
  }
  if (costs.empty()) return {};
  const auto median = costs.begin() + std::ssize(costs) / 2;
  std::nth_element(costs.begin(), median, costs.end());

  auto mergedInto = identityIndices<std::vector<std::uint32_t>>(clusters.size());
  std::vector<bool> hasGrown(clusters.size());
  for (std::uint32_t cluster = 0; cluster < clusters.size(); ++cluster) {
    if (best[cluster].first > *median || hasGrown[cluster]) continue;
    const Border& border = borders[best[cluster].second];
    const std::uint32_t other = border.first + border.second - cluster;
    // A cluster may absorb several others in one round, if they are much smaller than it is.
    if (mergedInto[other] != other ||
        (hasGrown[other] && 8 * clusters[cluster].area > clusters[other].area) ||
        mergeCost(clusters[border.first], clusters[border.second], border) == kForbiddenCost)
      continue;
    clusters[other].add(clusters[cluster], border.length);
    mergedInto[cluster] = other;
    hasGrown[other] = true;
  }
  return mergedInto;
}

}  // namespace

std::vector<Border> findBorders(const UnwrapMesh& mesh, std::span<const std::uint32_t> labels,
                                std::size_t count) {
  return relabelBorders(faceBorders(mesh), labels, count);
}

std::vector<std::uint32_t> clusterFaces(const UnwrapMesh& mesh) {
  // This is far more than a surface needs, but a chain of faces could take one round for each face.
  constexpr std::size_t kMaxRounds = 200;
  std::vector<Cluster> clusters(mesh.faceCount());
  for (std::uint32_t face = 0; face < clusters.size(); ++face) {
    const auto area = static_cast<float>(mesh.normalOf(face) != glm::vec3(0) ? mesh.areaOf(face) : 0);
    clusters[face] = {.normal = mesh.normalOf(face) * area, .area = area, .perimeter = 0, .faceCount = 1};
    for (std::uint32_t side = 0; side < 3; ++side)
      clusters[face].perimeter += glm::length(glm::vec3(mesh.edgeAt(3 * face + side)));
  }
  std::vector<Border> borders = faceBorders(mesh);
  std::vector<std::vector<std::uint32_t>> rounds;
  while (rounds.size() < kMaxRounds) {
    throwIfCancelled();
    std::vector<std::uint32_t> mergedInto = mergeRound(clusters, borders);
    if (mergedInto.empty()) break;
    std::vector<std::uint32_t> newLabels(clusters.size());
    std::uint32_t count = 0;
    for (std::uint32_t i = 0; i < mergedInto.size(); ++i) {
      if (mergedInto[i] == i) clusters[newLabels[i] = count++] = clusters[i];
    }
    for (std::uint32_t& label : mergedInto) label = newLabels[label];
    clusters.resize(count);
    borders = relabelBorders(borders, mergedInto, count);
    rounds.push_back(std::move(mergedInto));
  }
  // Compose the rounds' mappings, from the last back to the first, to get the final label of each face.
  auto labels = identityIndices<std::vector<std::uint32_t>>(clusters.size());
  for (; !rounds.empty(); rounds.pop_back()) {
    for (std::uint32_t& label : rounds.back()) label = labels[label];
    labels = std::move(rounds.back());
  }
  return labels;
}

}  // namespace ssao::unwrap
