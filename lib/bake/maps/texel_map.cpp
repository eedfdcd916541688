#include "bake/maps/texel_map.h"

#include <glm/mat2x3.hpp>
#include <glm/matrix.hpp>

#include "bake/uv/uv_raster.h"

namespace ssao::bake {
namespace {

constexpr int kApron = 2;

/// One tile with its apron, and a border beyond that in which nothing lies.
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

  void addFragments(const std::vector<UvFragment>& fragments) {
    layers_.reserve(fragments.size());
    for (const UvFragment& fragment : fragments) {
      Cell& cell = cells_[cellIndex(fragment.texel)];
      // A triangle that only touches a texel counts if none covers its centre, and none comes closer.
      if (fragment.distance > 0 && fragment.distance >= cell.distance) continue;
      if (cell.distance > 0) cell = {};
      if (layers_.empty() || layers_.back().point.triangle != fragment.triangle)
        texelSize_ = texelSizeOn(fragment.triangle);
      layers_.push_back(
          {{fragment.triangle, fragment.barycentrics, fragment.texel, std::sqrt(texelSize_.x * texelSize_.y)},
           texelSize_,
           cell.firstLayer});
      cell = {static_cast<int>(layers_.size()) - 1, cell.layerCount + 1, fragment.distance};
    }
    for (std::size_t i = 0; i + kGridSide < cells_.size(); ++i) {
      if (cells_[i].layerCount == 0) continue;
      states_[i] = TexelMap::kHasValue |
                   (isSmoothAcross(cells_[i], cells_[i + 1], 0) ? TexelMap::kJoinsRight : 0) |
                   (isSmoothAcross(cells_[i], cells_[i + kGridSide], 1) ? TexelMap::kJoinsBelow : 0);
    }
  }

  void run(const MapKind& kind, const VisibilityParams& params, bool willBeFiltered) {
    std::vector<glm::ivec2> texels;
    for (std::uint32_t i = 0; i < UvRaster::kTileSide * UvRaster::kTileSide; ++i) {
      const glm::ivec2 texel = tile_.first + mortonToGrid(i);
      if (texel.x < tile_.end.x && texel.y < tile_.end.y && cells_[cellIndex(texel)].layerCount > 0)
        texels.push_back(texel);
    }
    trace(texels, kind, params);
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

  /// Times the rays, for a texel with next to no neighbours, and for one with few.
  static constexpr std::array<int, 2> kRayMultipliers = {8, 4};

  struct Layer {
    BakePoint point;
    glm::vec2 texelSize;  ///< How far a texel reaches on the surface, across and down.
    int next;
  };

  struct Cell {
    int firstLayer = -1;
    int layerCount = 0;
    float distance = 1;
  };

  [[nodiscard]] std::size_t cellIndex(glm::ivec2 texel) const {
    const glm::ivec2 local = texel - tile_.first + kApron + 1;
    return static_cast<std::size_t>(local.y) * kGridSide + local.x;
  }

  [[nodiscard]] int smoothRadiusAt(glm::ivec2 texel, int step, std::uint8_t joinFlag) const {
    return smoothRadius(&states_[cellIndex(texel)], step, joinFlag, kApron);
  }

  [[nodiscard]] glm::vec2 texelSizeOn(std::uint32_t triangle) const {
    const UvTriangle uv = uvTriangle(atlas_.uvs, triangle);
    if (signedArea(uv) == 0) return {0, 0};
    const auto [a, b, c] = baker_.mesh().trianglePositions(triangle);
    const glm::dmat2x3 dpduv = glm::dmat2x3(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a)) *
                               glm::inverse(glm::dmat2(uv[1] - uv[0], uv[2] - uv[0]));
    return glm::min(glm::dvec2(glm::length(dpduv[0]), glm::length(dpduv[1])) / glm::dvec2(out_.size), 1.0);
  }

  [[nodiscard]] bool isSmoothAcross(const Cell& cell, const Cell& next, int axis) const {
    // A texel that is only touched has its site off its centre, and would pull at the slope beside it.
    if (cell.layerCount != next.layerCount || (cell.distance > 0) != (next.distance > 0)) return false;
    const Layer& a = layers_[cell.firstLayer];
    const Layer& b = layers_[next.firstLayer];
    if (a.point.triangle == b.point.triangle) return true;
    const Mesh& mesh = baker_.mesh();
    const auto interpolate = [&](const Buffer<glm::vec3>& values, const Layer& layer) {
      return mesh.interpolate(values, layer.point.triangle, layer.point.barycentrics);
    };
    const float facing = baker_.isReversed(a.point.triangle) == baker_.isReversed(b.point.triangle) ? 1 : -1;
    return glm::distance(interpolate(mesh.positions, a), interpolate(mesh.positions, b)) <=
               1.5F * std::max(a.texelSize[axis], b.texelSize[axis]) &&
           facing * glm::dot(glm::normalize(interpolate(mesh.normals, a)),
                             glm::normalize(interpolate(mesh.normals, b))) >
               0.95F;
  }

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
      std::array<glm::vec4, 2> sums{};  // Of the layers that can be seen, and of the buried ones.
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
  TexelMap texels = {size, channels, Image::Floats(count * channels, 1), std::vector<std::uint8_t>(count)};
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
