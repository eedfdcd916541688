#include "bake/maps/texels.h"

#include <glm/mat2x3.hpp>
#include <glm/matrix.hpp>

#include "bake/uv/uv_raster.h"

namespace ssao::bake {
namespace {

constexpr int kApron = 2;

/// One tile with its apron, and a border beyond that in which nothing lies.
class TileTracer {
 public:
  TileTracer(const Meter& meter, const Atlas& atlas, const Tile& tile, Texels& out)
      : meter_(meter),
        gauge_(meter.target()),
        atlas_(atlas),
        tile_(tile),
        out_(out),
        cells_(std::size_t{kSide} * kSide),
        states_(cells_.size()) {}

  void lay(const std::vector<Touch>& touches) {
    layers_.reserve(touches.size());
    for (const Touch& touch : touches) {
      Cell& cell = cells_[cellOf(touch.texel)];
      // A triangle that only touches a texel counts if none covers its centre, and none comes closer.
      if (touch.distance > 0 && touch.distance >= cell.distance) continue;
      if (cell.distance > 0) cell = {};
      if (layers_.empty() || layers_.back().site.triangle != touch.triangle) steps_ = stepsOn(touch.triangle);
      layers_.push_back(
          {{touch.triangle, touch.weights, touch.texel, std::sqrt(steps_.x * steps_.y)}, steps_, cell.top});
      cell = {static_cast<int>(layers_.size()) - 1, cell.count + 1, touch.distance};
    }
    for (std::size_t i = 0; i + kSide < cells_.size(); ++i) {
      if (cells_[i].count == 0) continue;
      states_[i] = Texels::kKnown | (joins(cells_[i], cells_[i + 1], 0) ? Texels::kJoinsRight : 0) |
                   (joins(cells_[i], cells_[i + kSide], 1) ? Texels::kJoinsBelow : 0);
    }
  }

  void run(const Quantity& quantity, const VisibilityParams& params, bool toBeFiltered) {
    std::vector<glm::ivec2> texels;
    for (std::uint32_t i = 0; i < UvRaster::kTileSide * UvRaster::kTileSide; ++i) {
      const glm::ivec2 texel = tile_.first + placeAlongCurve(i);
      if (texel.x < tile_.end.x && texel.y < tile_.end.y && cells_[cellOf(texel)].count > 0)
        texels.push_back(texel);
    }
    trace(texels, quantity, params);
    std::array<std::vector<glm::ivec2>, kBoosts.size()> needy;
    for (const glm::ivec2 texel : texels) {
      const int reach = reachAt(texel, 1, Texels::kJoinsRight) + reachAt(texel, kSide, Texels::kJoinsBelow);
      if (toBeFiltered && reach < 3 && (states_[cellOf(texel)] & Texels::kBuried) == 0)
        needy[reach < 2 ? 0 : 1].push_back(texel);
    }
    for (std::size_t i = 0; i < needy.size(); ++i)
      trace(needy[i], quantity,
            {params.radius, std::min(params.samples * kBoosts[i], kMaxRays), params.seed});
    for (const glm::ivec2 texel : texels) out_.states[out_.indexOf(texel)] = states_[cellOf(texel)];
  }

 private:
  static constexpr int kSide = UvRaster::kTileSide + 2 * (kApron + 1);

  /// Times the rays, for a texel with next to no neighbours, and for one with few.
  static constexpr std::array<int, 2> kBoosts = {8, 4};

  struct Layer {
    Site site;
    glm::vec2 steps;  ///< How far a texel reaches on the surface, across and down.
    int below;
  };

  struct Cell {
    int top = -1;
    int count = 0;
    float distance = 1;
  };

  [[nodiscard]] std::size_t cellOf(glm::ivec2 texel) const {
    const glm::ivec2 local = texel - tile_.first + kApron + 1;
    return static_cast<std::size_t>(local.y) * kSide + local.x;
  }

  [[nodiscard]] int reachAt(glm::ivec2 texel, int step, std::uint8_t join) const {
    return joinedReach(&states_[cellOf(texel)], step, join, kApron);
  }

  [[nodiscard]] glm::vec2 stepsOn(std::uint32_t triangle) const {
    const UvTriangle uv = uvTriangle(atlas_.uvs, triangle);
    if (signedArea(uv) == 0) return {0, 0};
    const auto [a, b, c] = gauge_.mesh().cornersOf(triangle);
    const glm::dmat2x3 slopes = glm::dmat2x3(glm::dvec3(b) - glm::dvec3(a), glm::dvec3(c) - glm::dvec3(a)) *
                                glm::inverse(glm::dmat2(uv[1] - uv[0], uv[2] - uv[0]));
    return glm::min(glm::dvec2(glm::length(slopes[0]), glm::length(slopes[1])) / glm::dvec2(out_.size), 1.0);
  }

  [[nodiscard]] bool joins(const Cell& cell, const Cell& next, int axis) const {
    // A texel that is only touched has its site off its centre, and would pull at the slope beside it.
    if (cell.count != next.count || (cell.distance > 0) != (next.distance > 0)) return false;
    const Layer& a = layers_[cell.top];
    const Layer& b = layers_[next.top];
    if (a.site.triangle == b.site.triangle) return true;
    const Mesh& mesh = gauge_.mesh();
    const auto at = [&](const Buffer<glm::vec3>& values, const Layer& layer) {
      return mesh.mix(values, layer.site.triangle, layer.site.weights);
    };
    const float facing = gauge_.isReversed(a.site.triangle) == gauge_.isReversed(b.site.triangle) ? 1 : -1;
    return glm::distance(at(mesh.positions, a), at(mesh.positions, b)) <=
               1.5F * std::max(a.steps[axis], b.steps[axis]) &&
           facing * glm::dot(glm::normalize(at(mesh.normals, a)), glm::normalize(at(mesh.normals, b))) >
               0.95F;
  }

  void trace(const std::vector<glm::ivec2>& texels, const Quantity& quantity,
             const VisibilityParams& params) {
    std::vector<Site> sites;
    sites.reserve(texels.size());
    for (const glm::ivec2 texel : texels) {
      for (int layer = cells_[cellOf(texel)].top; layer >= 0; layer = layers_[layer].below)
        sites.push_back(layers_[layer].site);
    }
    const std::vector<Measure> measures = meter_.measure(sites, quantity, params);
    const Measure* measure = measures.data();
    for (const glm::ivec2 texel : texels) {
      std::array<glm::vec4, 2> sums{};  // Of the layers that can be seen, and of the buried ones.
      for (int layer = 0; layer < cells_[cellOf(texel)].count; ++layer, ++measure) {
        if (!measure->isMissed) sums[measure->isBuried ? 1 : 0] += glm::vec4(measure->value, 1);
      }
      if (sums[0].w + sums[1].w == 0) {
        states_[cellOf(texel)] |= Texels::kMissed | Texels::kBuried;
        continue;
      }
      const bool isBuried = sums[0].w == 0;
      const glm::vec4& sum = sums[isBuried ? 1 : 0];
      for (int c = 0; c < out_.channels; ++c)
        out_.values[out_.indexOf(texel) * out_.channels + c] = sum[c] / sum.w;
      if (isBuried) states_[cellOf(texel)] |= Texels::kBuried;
    }
  }

  const Meter& meter_;
  const Gauge& gauge_;
  const Atlas& atlas_;
  Tile tile_;
  Texels& out_;
  std::vector<Layer> layers_;
  std::vector<Cell> cells_;
  std::vector<std::uint8_t> states_;
  glm::vec2 steps_{};
};

}  // namespace

int joinedReach(const std::uint8_t* state, std::ptrdiff_t step, std::uint8_t join, int most) {
  const auto isAlike = [&](std::ptrdiff_t offset) {
    return ((state[offset] ^ *state) & Texels::kBuried) == 0;
  };
  int reach = 0;
  while (reach < most && (state[reach * step] & join) != 0 && (state[-(reach + 1) * step] & join) != 0 &&
         isAlike((reach + 1) * step) && isAlike(-(reach + 1) * step))
    ++reach;
  return reach;
}

Texels traceTexels(const Meter& meter, const Atlas& atlas, glm::ivec2 size, const Quantity& quantity,
                   const VisibilityParams& params, bool toBeFiltered, const Progress& progress) {
  const std::size_t count = static_cast<std::size_t>(size.x) * size.y;
  const int channels = channelsOf(quantity);
  Texels texels = {size, channels, Image::Floats(count * channels, 1), std::vector<std::uint8_t>(count)};
  const UvRaster raster(atlas.uvs, atlas.triangles, size, kApron);
  const auto traceTile = [&](std::size_t tile) {
    const std::vector<Touch> touches = raster.touches(tile);
    if (touches.empty()) return;
    TileTracer tracer(meter, atlas, raster.tile(tile), texels);
    tracer.lay(touches);
    tracer.run(quantity, params, toBeFiltered);
  };
  parallelFor(raster.tileCount(), traceTile, progress);
  return texels;
}

}  // namespace ssao::bake
