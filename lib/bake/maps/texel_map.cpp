#include "bake/maps/texel_map.h"

#include <glm/mat2x3.hpp>
#include <glm/matrix.hpp>

#include "bake/uv/uv_raster.h"

namespace ssao::bake {
namespace {

/// Each tile also rasterises this many texels around it, to count the neighbours of the texels at its edge.
constexpr int kApron = 2;

/// Evaluates the texels of one tile. Its grid covers the tile, the apron, and an empty border of one texel.
class TileTracer {
 public:
  TileTracer(const PassEvaluator& evaluator, const Atlas& atlas, const Tile& tile, TexelMap& out)
      : evaluator_(evaluator),
        baker_(evaluator.target()),
        atlas_(atlas),
        tile_(tile),
        out_(out),
        cells_(std::size_t{kGridSide} * kGridSide),
        states_(cells_.size()) {}

  /// Records which triangles land on each texel, and which neighbouring texels lie on one smooth surface.
  void addFragments(const std::vector<UvFragment>& fragments) {
    layers_.reserve(fragments.size());
    for (const UvFragment& fragment : fragments) {
      Cell& cell = cells_[cellIndex(fragment.texel)];
      // A triangle that misses the texel's centre counts only if no triangle covers the centre or comes
      // closer.
      if (fragment.distance > 0 && fragment.distance >= cell.distance) continue;
      if (cell.distance > 0) cell = {};
      if (layers_.empty() || layers_.back().point.triangle != fragment.triangle)
        texelSize_ = texelSizeOn(fragment.triangle);
      const BakePoint point = {.triangle = fragment.triangle,
                               .barycentrics = fragment.barycentrics,
                               .gridPosition = fragment.texel,
                               .width = std::sqrt(texelSize_.x * texelSize_.y)};
      layers_.push_back({.point = point, .texelSize = texelSize_, .next = cell.firstLayer});
      cell = {.firstLayer = static_cast<int>(layers_.size()) - 1,
              .layerCount = cell.layerCount + 1,
              .distance = fragment.distance};
    }
    for (std::size_t i = 0; i + kGridSide < cells_.size(); ++i) {
      if (cells_[i].layerCount == 0) continue;
      states_[i] = TexelMap::kHasValue |
                   (isSmoothAcross(cells_[i], cells_[i + 1], /*axis=*/0) ? TexelMap::kJoinsRight : 0) |
                   (isSmoothAcross(cells_[i], cells_[i + kGridSide], /*axis=*/1) ? TexelMap::kJoinsBelow : 0);
    }
  }

  void run(const MapKind& kind, const VisibilityParams& params, bool willBeFiltered) {
    std::vector<glm::ivec2> texels;
    // Morton order keeps the rays of each batch close together.
    for (std::uint32_t i = 0; i < UvRaster::kTileSide * UvRaster::kTileSide; ++i) {
      const glm::ivec2 texel = tile_.first + mortonToGrid(i);
      if (texel.x < tile_.end.x && texel.y < tile_.end.y && cells_[cellIndex(texel)].layerCount > 0)
        texels.push_back(texel);
    }
    trace(texels, kind, params);
    // Trace again, with more rays, wherever the filter will have few neighbours to average.
    std::array<std::vector<glm::ivec2>, kRayMultipliers.size()> undersampled;
    for (const glm::ivec2 texel : texels) {
      const int radius = smoothRadiusAt(texel, 1, TexelMap::kJoinsRight) +
                         smoothRadiusAt(texel, kGridSide, TexelMap::kJoinsBelow);
      if (willBeFiltered && radius < 3 && (states_[cellIndex(texel)] & TexelMap::kBuried) == 0)
        undersampled[radius < 2 ? 0 : 1].push_back(texel);
    }
    for (std::size_t i = 0; i < undersampled.size(); ++i)
      trace(undersampled[i], kind,
            {params.radius, std::min(params.samples * kRayMultipliers[i], kMaxRays), params.seed});
    for (const glm::ivec2 texel : texels) out_.states[out_.indexOf(texel)] = states_[cellIndex(texel)];
  }

 private:
  static constexpr int kGridSide = UvRaster::kTileSide + 2 * (kApron + 1);

  /// The factors on the ray count for a texel with almost no neighbours, and for a texel with few.
  static constexpr std::array<int, 2> kRayMultipliers = {8, 4};

  /// One triangle's sample in a texel. Overlapping UVs give a texel a linked list of several.
  struct Layer {
    BakePoint point;
    glm::vec2 texelSize;  ///< The width and height of a texel on the surface, in model units.
    int next;             ///< The index of the texel's next layer, or -1.
  };

  struct Cell {
    int firstLayer = -1;
    int layerCount = 0;
    float distance = 1;  ///< UvFragment::distance of the layers.
  };

  [[nodiscard]] std::size_t cellIndex(glm::ivec2 texel) const {
    const glm::ivec2 local = texel - tile_.first + kApron + 1;
    return static_cast<std::size_t>(local.y) * kGridSide + local.x;
  }

  [[nodiscard]] int smoothRadiusAt(glm::ivec2 texel, int step, std::uint8_t joinFlag) const {
    return smoothRadius(&states_[cellIndex(texel)], step, joinFlag, kApron);
  }

  /// Returns the width and height of a texel on a triangle, in model units.
  [[nodiscard]] glm::vec2 texelSizeOn(std::uint32_t triangle) const {
    const UvTriangle uv = uvTriangle(atlas_.uvs, triangle);
    if (signedArea(uv) == 0) return {0, 0};
    const auto [a, b, c] = baker_.mesh().trianglePositions(triangle);
    const glm::dmat2x3 dpduv = glm::dmat2x3(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a)) *
                               glm::inverse(glm::dmat2(uv[1] - uv[0], uv[2] - uv[0]));
    return glm::min(glm::dvec2(glm::length(dpduv[0]), glm::length(dpduv[1])) / glm::dvec2(out_.size), 1.0);
  }

  /// Returns whether two adjacent texels are also adjacent on one smooth surface. `axis` is 0 for x and 1 for
  /// y.
  [[nodiscard]] bool isSmoothAcross(const Cell& cell, const Cell& next, int axis) const {
    constexpr float kMaxDistanceInTexels = 1.5F;
    constexpr float kMinNormalCosine = 0.95F;
    // A texel whose centre is not covered is sampled off centre, and would distort the gradient beside it.
    if (cell.layerCount != next.layerCount || (cell.distance > 0) != (next.distance > 0)) return false;
    const Layer& a = layers_[cell.firstLayer];
    const Layer& b = layers_[next.firstLayer];
    if (a.point.triangle == b.point.triangle) return true;
    const Mesh& mesh = baker_.mesh();
    const auto interpolate = [&](const Buffer<glm::vec3>& values, const Layer& layer) {
      return mesh.interpolate(values, layer.point.triangle, layer.point.barycentrics);
    };
    const float facing = baker_.isReversed(a.point.triangle) == baker_.isReversed(b.point.triangle) ? 1 : -1;
    const auto normalAt = [&](const Layer& layer) {
      return glm::normalize(interpolate(mesh.normals, layer));
    };
    const float distance = glm::distance(interpolate(mesh.positions, a), interpolate(mesh.positions, b));
    return distance <= kMaxDistanceInTexels * std::max(a.texelSize[axis], b.texelSize[axis]) &&
           facing * glm::dot(normalAt(a), normalAt(b)) > kMinNormalCosine;
  }

  /// Stores in each texel the mean of its visible layers, or of its buried layers if none is visible.
  void trace(const std::vector<glm::ivec2>& texels, const MapKind& kind, const VisibilityParams& params) {
    std::vector<BakePoint> points;
    points.reserve(texels.size());
    for (const glm::ivec2 texel : texels) {
      for (int layer = cells_[cellIndex(texel)].firstLayer; layer >= 0; layer = layers_[layer].next)
        points.push_back(layers_[layer].point);
    }
    const std::vector<BakedValue> results = evaluator_.evaluate(points, kind, params);
    const BakedValue* result = results.data();
    for (const glm::ivec2 texel : texels) {
      // Element 0 sums the visible layers, and element 1 the buried ones. The w component counts them.
      std::array<glm::vec4, 2> sums{};
      for (int layer = 0; layer < cells_[cellIndex(texel)].layerCount; ++layer, ++result) {
        if (!result->isMissed) sums[result->isBuried ? 1 : 0] += glm::vec4(result->value, 1);
      }
      if (sums[0].w + sums[1].w == 0) {
        states_[cellIndex(texel)] |= TexelMap::kMissed | TexelMap::kBuried;
        continue;
      }
      const bool isBuried = sums[0].w == 0;
      const glm::vec4& sum = sums[isBuried ? 1 : 0];
      for (int c = 0; c < out_.channels; ++c)
        out_.values[out_.indexOf(texel) * out_.channels + c] = sum[c] / sum.w;
      if (isBuried) states_[cellIndex(texel)] |= TexelMap::kBuried;
    }
  }

  const PassEvaluator& evaluator_;
  const RayBaker& baker_;
  const Atlas& atlas_;
  Tile tile_;
  TexelMap& out_;
  std::vector<Layer> layers_;
  std::vector<Cell> cells_;
  std::vector<std::uint8_t> states_;
  glm::vec2 texelSize_{};
};

}  // namespace

int smoothRadius(const std::uint8_t* state, std::ptrdiff_t step, std::uint8_t joinFlag, int maxRadius) {
  const auto isSameKind = [&](std::ptrdiff_t offset) {
    return ((state[offset] ^ *state) & TexelMap::kBuried) == 0;
  };
  int radius = 0;
  while (radius < maxRadius && (state[radius * step] & joinFlag) != 0 &&
         (state[-(radius + 1) * step] & joinFlag) != 0 && isSameKind((radius + 1) * step) &&
         isSameKind(-(radius + 1) * step))
    ++radius;
  return radius;
}

TexelMap traceTexels(const PassEvaluator& evaluator, const Atlas& atlas, glm::ivec2 size, const MapKind& kind,
                     const VisibilityParams& params, bool willBeFiltered, const Progress& progress) {
  const std::size_t count = static_cast<std::size_t>(size.x) * size.y;
  const int channels = channelCountOf(kind);
  TexelMap texels = {.size = size,
                     .channels = channels,
                     .values = Image::Floats(count * channels, 1),
                     .states = std::vector<std::uint8_t>(count)};
  const UvRaster raster(atlas.uvs, atlas.triangles, size, kApron);
  const auto traceTile = [&](std::size_t tile) {
    const std::vector<UvFragment> fragments = raster.rasteriseTile(tile);
    if (fragments.empty()) return;
    TileTracer tracer(evaluator, atlas, raster.tile(tile), texels);
    tracer.addFragments(fragments);
    tracer.run(kind, params, willBeFiltered);
  };
  parallelFor(raster.tileCount(), traceTile, progress);
  return texels;
}

}  // namespace ssao::bake
