// Turns clusters of faces into charts. Each cluster is flattened, and is split again until every piece has
// little stretch, does not overlap itself and packs well. Small charts are then merged with their neighbours.

#include <algorithm>
#include <map>
#include <queue>
#include <set>

#include "bake/unwrap/chart.h"
#include "bake/unwrap/clusters.h"
#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// The most L2 stretch that a chart may have. All charts have the same texel density, so this also bounds the
/// stretch of the whole layout.
constexpr double kMaxStretch = 1.028;

using Labels = std::vector<std::uint32_t>;

/// Grows a region from each seed face with Dijkstra's algorithm (1959). Returns the patch's faces in order of
/// their distance from the nearest seed, and the index of that seed for each face.
std::pair<Faces, Labels> growRegions(const UnwrapMesh& mesh, const Patch& patch, const Faces& seeds) {
  double area = 0;
  for (const std::uint32_t face : patch.faces) area += mesh.areaOf(face);
  // Crossing a crease costs extra, so that two regions tend to meet at one.
  const double bendPenalty = std::sqrt(area) / 4;
  using QueueEntry = std::tuple<double, std::uint32_t, std::uint32_t>;
  std::priority_queue<QueueEntry, std::vector<QueueEntry>, std::greater<>> queue;
  Labels labels(patch.faces.size(), kNoIndex);
  for (std::uint32_t label = 0; label < seeds.size(); ++label) queue.emplace(-1, seeds[label], label);
  Faces order;
  while (!queue.empty()) {
    const auto [distance, face, label] = queue.top();
    queue.pop();
    if (labels[face] != kNoIndex) continue;
    labels[face] = label;
    order.push_back(face);
    for (std::uint32_t corner = 3 * face; corner < 3 * face + 3; ++corner) {
      const std::uint32_t other = patch.opposite[corner];
      if (other == kNoIndex || labels[other / 3] != kNoIndex) continue;
      const double step =
          glm::distance(mesh.centroidOf(patch.faces[face]), mesh.centroidOf(patch.faces[other / 3]));
      queue.emplace(std::max(distance, 0.0) + step + bendPenalty * mesh.bendAt(patch.meshCorner(corner)),
                    other / 3, label);
    }
  }
  return {order, labels};
}

/// Splits a patch into at least two pieces. The cut separates the two `seeds` if they are given, and
/// otherwise the two ends of the patch that are farthest apart.
std::vector<Faces> splitPatch(const UnwrapMesh& mesh, const Patch& patch,
                              std::optional<std::pair<std::uint32_t, std::uint32_t>> seeds) {
  if (!seeds || seeds->first == seeds->second) {
    const std::uint32_t end = growRegions(mesh, patch, {0}).first.back();
    seeds = {end, growRegions(mesh, patch, {end}).first.back()};
  }
  const Labels rough = growRegions(mesh, patch, {seeds->first, seeds->second}).second;
  Labels straight = rough;
  straightenBorders(mesh, patch, straight);
  return patch.connectedPieces(straight[seeds->first] != straight[seeds->second] ? straight : rough);
}

/// Splits a patch by cutting out `faces`, together with every face that shares a vertex with them.
std::vector<Faces> cutOutFaces(const Patch& patch, const Chart& chart, const Faces& faces) {
  std::vector<bool> isTouched(chart.points.size());
  for (const std::uint32_t face : faces) {
    for (std::uint32_t side = 0; side < 3; ++side) isTouched[chart.vertices[3 * face + side]] = true;
  }
  Labels labels(patch.faces.size());
  for (std::uint32_t corner = 0; corner < chart.vertices.size(); ++corner) {
    if (isTouched[chart.vertices[corner]]) labels[corner / 3] = 1;
  }
  return patch.connectedPieces(labels);
}

/// Returns the fraction of its bounding box that a chart fills.
double boxFillRatio(const Chart& chart) {
  return chart.area / (chart.size.x * chart.size.y);
}

class ChartMaker {
 public:
  ChartMaker(const UnwrapMesh& mesh, const ChartLimits& limits) : mesh_(mesh), limits_(limits) {}

  /// Splits the faces until each piece flattens into a valid chart.
  [[nodiscard]] std::vector<Chart> splitIntoCharts(Faces faces) const {
    constexpr int kMaxCutOuts = 3;  // More cut-outs than this would leave a patch in tatters.
    std::vector<Chart> charts;
    // Each entry is a piece that is still to be flattened, and the number of cut-outs that led to it.
    std::vector<std::pair<Faces, int>> pending = {{std::move(faces), 0}};
    while (!pending.empty()) {
      const int cutOuts = pending.back().second;
      const Patch patch = mesh_.makePatch(std::move(pending.back().first));
      pending.pop_back();
      if (std::ranges::all_of(patch.faces, [&](std::uint32_t face) { return mesh_.areaOf(face) == 0; }))
        continue;
      auto [chart, distorted] = flatten(mesh_, patch);
      const bool isFlat = chart.stretch <= kMaxStretch;
      std::vector<Faces> pieces;
      // If fewer than 1% of the faces are distorted, cut them out rather than split the whole patch.
      if (isFlat && !distorted.empty() && cutOuts < kMaxCutOuts &&
          100 * distorted.size() < patch.faces.size())
        pieces = cutOutFaces(patch, chart, distorted);
      const auto overlap =
          isFlat && distorted.empty() ? findOverlap(mesh_, chart, limits_.gap) : std::nullopt;
      if (isFlat && distorted.empty() && !overlap) {
        alignToMinimalBox(chart);
        if (packsWell(chart)) {
          charts.push_back(std::move(chart));
          continue;
        }
      }
      if (patch.faces.size() == 1) continue;  // This face is too thin to flatten in double precision.
      const bool wasCut = pieces.size() > 1;
      if (!wasCut) pieces = splitPatch(mesh_, patch, overlap);
      for (Faces& piece : pieces) pending.emplace_back(std::move(piece), wasCut ? cutOuts + 1 : 0);
    }
    return charts;
  }

  /// Merges small charts with their neighbours, wherever the result is valid and needs little more space.
  void mergeSmallCharts(std::vector<Chart>& charts) const {
    constexpr int kMaxRounds = 8;
    std::set<std::array<std::size_t, 4>> tried;
    for (int round = 0; round < kMaxRounds; ++round) {
      const auto keyOf = [&](const Border& border) {
        const Faces& first = charts[border.first].faces;
        const Faces& second = charts[border.second].faces;
        return std::array<std::size_t, 4>{first[0], first.size(), second[0], second.size()};
      };
      std::vector<Border> pairs;
      std::vector<bool> isBusy(charts.size());
      for (const Border& border : findMergeCandidates(charts)) {
        if (isBusy[border.first] || isBusy[border.second] || !tried.insert(keyOf(border)).second) continue;
        isBusy[border.first] = isBusy[border.second] = true;
        pairs.push_back(border);
      }
      if (pairs.empty()) return;
      parallelFor(pairs.size(),
                  [&](std::size_t i) { tryMerge(charts[pairs[i].first], charts[pairs[i].second]); });
      std::erase_if(charts, [](const Chart& chart) { return chart.faces.empty(); });
    }
  }

 private:
  /// Returns false for a chart that should be split for the sake of packing. A very long chart limits the
  /// scale of all charts, and a large, sprawling one leaves holes.
  [[nodiscard]] bool packsWell(const Chart& chart) const {
    constexpr double kMinBoxFill = 0.4;
    double longestEdge = 0;
    for (std::uint32_t corner = 0; corner < chart.vertices.size(); ++corner)
      longestEdge =
          std::max(longestEdge, glm::distance(chart.pointAt(corner), chart.pointAt(nextCorner(corner))));
    if (chart.size.x < 1.5 * longestEdge) return true;  // Splitting cannot shorten it by much.
    return chart.size.x <= limits_.maxLength &&
           (boxFillRatio(chart) > kMinBoxFill || chart.size.y < limits_.maxLength / 4);
  }

  /// Estimates the area that a chart takes up in the packed texture.
  [[nodiscard]] double packingArea(const Chart& chart) const {
    // Small charts fill about half of the space that a large one leaves empty in its box.
    return (chart.size.x + limits_.gap) * (chart.size.y + limits_.gap) * (1 + boxFillRatio(chart)) / 2;
  }

  /// Returns the borders across which charts might merge, with small charts and expensive seams first.
  [[nodiscard]] std::vector<Border> findMergeCandidates(const std::vector<Chart>& charts) const {
    constexpr std::size_t kMaxMergedFaces = 1200;  // Flattening this many faces again is cheap.
    Labels labels(mesh_.faceCount(), charts.size());
    for (std::uint32_t i = 0; i < charts.size(); ++i) {
      for (const std::uint32_t face : charts[i].faces) labels[face] = i;
    }
    std::vector<Border> borders = findBorders(mesh_, labels, charts.size() + 1);
    const auto smallerArea = [&](const Border& border) {
      return std::min(charts[border.first].area, charts[border.second].area);
    };
    std::erase_if(borders, [&](const Border& border) {
      if (border.second == charts.size()) return true;
      // A sharp edge stays a seam, which suits normal maps, unless one chart is tiny compared with the gap
      // around it.
      const bool isTiny = smallerArea(border) < 25 * limits_.gap * limits_.gap;
      return charts[border.first].faces.size() + charts[border.second].faces.size() > kMaxMergedFaces ||
             (!isTiny && border.bend > kSharpBend * border.length);
    });
    std::ranges::stable_sort(borders, {}, [&](const Border& border) {
      return std::sqrt(smallerArea(border)) / std::max(border.seamCost, 1e-30F);
    });
    return borders;
  }

  /// Merges `second` into `first` and empties it, unless the merged chart is invalid, too long or wasteful.
  void tryMerge(Chart& first, Chart& second) const {
    constexpr double kMaxAreaGrowth = 1.1;
    Faces faces = first.faces;
    faces.insert(faces.end(), second.faces.begin(), second.faces.end());
    auto [chart, distorted] = flatten(mesh_, mesh_.makePatch(std::move(faces)));
    if (!(chart.stretch <= kMaxStretch) || !distorted.empty() || findOverlap(mesh_, chart, limits_.gap))
      return;
    alignToMinimalBox(chart);
    if (chart.size.x > limits_.maxLength / 2 ||
        packingArea(chart) > kMaxAreaGrowth * (packingArea(first) + packingArea(second)))
      return;
    first = std::move(chart);
    second = {};
  }

  const UnwrapMesh& mesh_;
  ChartLimits limits_;
};

}  // namespace

std::vector<Chart> makeCharts(const UnwrapMesh& mesh, const ChartLimits& limits, const Progress& progress) {
  std::vector<Faces> pieces;
  {
    auto all = identityIndices<Faces>(mesh.faceCount());
    const Patch whole = mesh.makePatch(std::move(all));
    Labels labels = clusterFaces(mesh);
    straightenBorders(mesh, whole, labels);
    straightenBorders(mesh, whole, labels);  // Points where three charts meet move only in a second pass.
    pieces = whole.connectedPieces(labels);
  }
  const ChartMaker maker(mesh, limits);
  std::vector<std::vector<Chart>> chartsByPiece(pieces.size());
  parallelFor(
      pieces.size(), [&](std::size_t i) { chartsByPiece[i] = maker.splitIntoCharts(std::move(pieces[i])); },
      progress);
  std::vector<Chart> charts;
  for (std::vector<Chart>& pieceCharts : chartsByPiece)
    std::ranges::move(std::exchange(pieceCharts, {}), std::back_inserter(charts));
  maker.mergeSmallCharts(charts);
  return charts;
}

}  // namespace ssao::unwrap
