#include "bake/unwrap/clusters.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

constexpr float kForbiddenCost = std::numeric_limits<float>::infinity();

/// Renames the ends, and adds up the borders that then have the same.
std::vector<Border> relabelBorders(const std::vector<Border>& borders,
                                   std::span<const std::uint32_t> newLabels, std::size_t count) {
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

std::vector<Border> faceBorders(const UnwrapMesh& mesh) {
  std::vector<Border> edges;
  edges.reserve(mesh.faceCount() * 3 / 2);
  for (std::uint32_t corner = 0; corner < 3 * mesh.faceCount(); ++corner) {
    const std::uint32_t other = mesh.opposite(corner);
    if (other == kNoIndex || other < corner) continue;
    const auto length = static_cast<float>(glm::length(mesh.edgeAt(corner)));
    edges.push_back({corner / 3, other / 3, length, mesh.seamCostAt(corner), length * mesh.bendAt(corner)});
  }
  return edges;
}

struct Cluster {
  glm::vec3 normal{};  ///< The sum of those of its faces, each times its area.
  float area = 0;
  float perimeter = 0;
  std::uint32_t faceCount = 0;

  void add(const Cluster& other, float borderLength) {
    *this = {normal + other.normal, area + other.area, perimeter + other.perimeter - 2 * borderLength,
             faceCount + other.faceCount};
  }
};

/// Small clusters go first, to the neighbour that faces their way and has the dearest border with them. The
/// numbers are tuned on scans of 70,000 to 100,000 triangles, for few charts at a stretch below 1.03.
float mergeCost(const Cluster& a, const Cluster& b, const Border& border) {
  constexpr float kMinFlatness = 0.84F;  // That of a cap of a sphere that reaches 47 degrees from its pole.
  constexpr float kNormalDeviationWeight = 12;
  const Cluster& smaller = a.area < b.area ? a : b;
  const float area = a.area + b.area;
  if (a.faceCount + b.faceCount > kMaxFacesPerChart) return kForbiddenCost;
  const float lengths = glm::length(a.normal) * glm::length(b.normal);
  const float normalDeviation = lengths > 0 ? 1 - glm::dot(a.normal, b.normal) / lengths : 0;
  const bool isSpeck =
      border.length > 0.6F * smaller.perimeter && smaller.area < 0.02F * area && smaller.faceCount <= 32;
  if (!isSpeck && (normalDeviation > 2 * kSharpBend || border.bend > kSharpBend * border.length ||
                   glm::length(a.normal + b.normal) < kMinFlatness * area))
    return kForbiddenCost;
  const float borderFraction = border.seamCost / std::max(smaller.perimeter, border.length);
  return smaller.area * (1 + kNormalDeviationWeight * normalDeviation) /
         std::max(borderFraction * borderFraction, 1e-12F);
}

/// Merges about a quarter of them. Gives for each the one that it has joined, or itself; nothing if none has.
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
    // One may take several in a round, if they are small beside it.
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
  constexpr std::size_t kMaxRounds = 200;  // Far more than a surface needs; a chain could take one a face.
  std::vector<Cluster> clusters(mesh.faceCount());
  for (std::uint32_t face = 0; face < clusters.size(); ++face) {
    const auto area = static_cast<float>(mesh.normalOf(face) != glm::vec3(0) ? mesh.areaOf(face) : 0);
    clusters[face] = {mesh.normalOf(face) * area, area, 0, 1};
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
  auto labels = identityIndices<std::vector<std::uint32_t>>(clusters.size());
  for (; !rounds.empty(); rounds.pop_back()) {
    for (std::uint32_t& label : rounds.back()) label = labels[label];
    labels = std::move(rounds.back());
  }
  return labels;
}

}  // namespace ssao::unwrap
