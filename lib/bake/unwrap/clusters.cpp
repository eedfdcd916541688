#include "bake/unwrap/clusters.h"

#include <algorithm>
#include <numeric>

#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

constexpr float kNever = std::numeric_limits<float>::infinity();

/// Renames the ends, and adds up the borders that then have the same.
std::vector<Border> renamed(const std::vector<Border>& borders, std::span<const std::uint32_t> names,
                            std::size_t count) {
  std::vector<std::uint32_t> starts(count + 1);
  for (const Border& border : borders) {
    if (names[border.first] != names[border.second])
      ++starts[std::min(names[border.first], names[border.second]) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Border> sorted(starts.back());
  for (const Border& border : borders) {
    const auto [first, second] = std::minmax(names[border.first], names[border.second]);
    if (first != second)
      sorted[starts[first]++] = {first, second, border.length, border.seamCost, border.bend};
  }
  std::vector<std::uint32_t> lastWith(count, kNoIndex);
  std::uint32_t kept = 0;
  for (const Border border : sorted) {
    std::uint32_t& last = lastWith[border.second];
    if (last == kNoIndex || sorted[last].first != border.first) {
      sorted[last = kept++] = border;
    } else {
      sorted[last].length += border.length;
      sorted[last].seamCost += border.seamCost;
      sorted[last].bend += border.bend;
    }
  }
  sorted.resize(kept);
  return sorted;
}

std::vector<Border> edgesOf(const Shell& shell) {
  std::vector<Border> edges;
  edges.reserve(shell.faceCount() * 3 / 2);
  for (std::uint32_t corner = 0; corner < 3 * shell.faceCount(); ++corner) {
    const std::uint32_t other = shell.opposite(corner);
    if (other == kNoIndex || other < corner) continue;
    const auto length = static_cast<float>(glm::length(shell.edgeAt(corner)));
    edges.push_back({corner / 3, other / 3, length, shell.seamCostAt(corner), length * shell.bendAt(corner)});
  }
  return edges;
}

struct Cluster {
  glm::vec3 normal{};  ///< The sum of those of its faces, each times its area.
  float area = 0;
  float rim = 0;
  std::uint32_t faces = 0;

  void add(const Cluster& other, float border) {
    *this = {normal + other.normal, area + other.area, rim + other.rim - 2 * border, faces + other.faces};
  }
};

/// Small clusters go first, to the neighbour that faces their way and has the dearest border with them. The
/// numbers are tuned on scans of 70,000 to 100,000 triangles, for few charts at a stretch below 1.03.
float costOfMerging(const Cluster& a, const Cluster& b, const Border& border) {
  constexpr float kLeastFlatness = 0.84F;  // That of a cap of a sphere that reaches 47 degrees from its pole.
  constexpr float kWeightOfTurn = 12;
  const Cluster& small = a.area < b.area ? a : b;
  const float area = a.area + b.area;
  if (a.faces + b.faces > kMostFacesInChart) return kNever;
  const float lengths = glm::length(a.normal) * glm::length(b.normal);
  const float turn = lengths > 0 ? 1 - glm::dot(a.normal, b.normal) / lengths : 0;
  const bool isSpeck = border.length > 0.6F * small.rim && small.area < 0.02F * area && small.faces <= 32;
  if (!isSpeck && (turn > 2 * kSharpBend || border.bend > kSharpBend * border.length ||
                   glm::length(a.normal + b.normal) < kLeastFlatness * area))
    return kNever;
  const float share = border.seamCost / std::max(small.rim, border.length);
  return small.area * (1 + kWeightOfTurn * turn) / std::max(share * share, 1e-12F);
}

/// Merges about a quarter of them. Gives for each the one that it has joined, or itself; nothing if none has.
std::vector<std::uint32_t> mergeRound(std::vector<Cluster>& clusters, const std::vector<Border>& borders) {
  std::vector<std::pair<float, std::uint32_t>> best(clusters.size(), {kNever, 0});
  for (std::uint32_t i = 0; i < borders.size(); ++i) {
    const Border& border = borders[i];
    const std::pair offer = {costOfMerging(clusters[border.first], clusters[border.second], border), i};
    best[border.first] = std::min(best[border.first], offer);
    best[border.second] = std::min(best[border.second], offer);
  }
  std::vector<float> costs;
  for (const auto& [cost, border] : best) {
    if (cost < kNever) costs.push_back(cost);
  }
  if (costs.empty()) return {};
  const auto middle = costs.begin() + std::ssize(costs) / 2;
  std::nth_element(costs.begin(), middle, costs.end());

  auto joined = firstNumbers<std::vector<std::uint32_t>>(clusters.size());
  std::vector<bool> hasGrown(clusters.size());
  for (std::uint32_t own = 0; own < clusters.size(); ++own) {
    if (best[own].first > *middle || hasGrown[own]) continue;
    const Border& border = borders[best[own].second];
    const std::uint32_t other = border.first + border.second - own;
    // One may take several in a round, if they are small beside it.
    if (joined[other] != other || (hasGrown[other] && 8 * clusters[own].area > clusters[other].area) ||
        costOfMerging(clusters[border.first], clusters[border.second], border) == kNever)
      continue;
    clusters[other].add(clusters[own], border.length);
    joined[own] = other;
    hasGrown[other] = true;
  }
  return joined;
}

}  // namespace

std::vector<Border> bordersOf(const Shell& shell, std::span<const std::uint32_t> labels, std::size_t count) {
  return renamed(edgesOf(shell), labels, count);
}

std::vector<std::uint32_t> clusterFaces(const Shell& shell) {
  constexpr std::size_t kMostRounds = 200;  // Far more than a surface needs; a chain could take one a face.
  std::vector<Cluster> clusters(shell.faceCount());
  for (std::uint32_t face = 0; face < clusters.size(); ++face) {
    const auto area = static_cast<float>(shell.normalOf(face) != glm::vec3(0) ? shell.areaOf(face) : 0);
    clusters[face] = {shell.normalOf(face) * area, area, 0, 1};
    for (std::uint32_t side = 0; side < 3; ++side)
      clusters[face].rim += glm::length(glm::vec3(shell.edgeAt(3 * face + side)));
  }
  std::vector<Border> borders = edgesOf(shell);
  std::vector<std::vector<std::uint32_t>> rounds;
  while (rounds.size() < kMostRounds) {
    throwIfStopped();
    std::vector<std::uint32_t> joined = mergeRound(clusters, borders);
    if (joined.empty()) break;
    std::vector<std::uint32_t> names(clusters.size());
    std::uint32_t count = 0;
    for (std::uint32_t i = 0; i < joined.size(); ++i) {
      if (joined[i] == i) clusters[names[i] = count++] = clusters[i];
    }
    for (std::uint32_t& name : joined) name = names[name];
    clusters.resize(count);
    borders = renamed(borders, joined, count);
    rounds.push_back(std::move(joined));
  }
  auto labels = firstNumbers<std::vector<std::uint32_t>>(clusters.size());
  for (; !rounds.empty(); rounds.pop_back()) {
    for (std::uint32_t& name : rounds.back()) name = labels[name];
    labels = std::move(rounds.back());
  }
  return labels;
}

}  // namespace ssao::unwrap
