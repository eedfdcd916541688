// SIMD triangle set-up, with one triangle in each lane. It is the counterpart of Projection's computeBounds()
// and computeEdges(). The include guard toggles for each Highway target.
#if defined(SSAO_TRIANGLE_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SSAO_TRIANGLE_LANES_INL_H
#undef SSAO_TRIANGLE_LANES_INL_H
#else
#define SSAO_TRIANGLE_LANES_INL_H
#endif

#include "render/raster/lanes-inl.h"
#include "render/raster/projection.h"

HWY_BEFORE_NAMESPACE();
namespace ssao::raster::HWY_NAMESPACE {

/// A position on the subpixel grid, or a sample, in each lane.
struct SimdIvec2 {
  SimdInt x;
  SimdInt y;
};

/// A Tile in each lane.
struct TileLanes {
  SimdIvec2 first;
  SimdIvec2 end;
};

/// Returns the positions of samples' centres on the subpixel grid.
HWY_INLINE SimdIvec2 gridPositionsOf(const SimdIvec2& samples, glm::ivec2 gridOrigin) {
  return {hn::ShiftLeft<kSubpixelBits>(samples.x) + splatInt(gridOrigin.x),
          hn::ShiftLeft<kSubpixelBits>(samples.y) + splatInt(gridOrigin.y)};
}

/// A projected triangle in each lane.
struct TriangleLanes {
  std::array<SimdInt, 3> x;
  std::array<SimdInt, 3> y;
  std::array<SimdFloat, 3> depths;

  /// Loads the vertices that `vertexAt(lane, corner)` points to. It also reads the four bytes after each.
  template <typename VertexAt>
  static HWY_INLINE TriangleLanes load(const VertexAt& vertexAt) {
    const auto loadCorner = [&](int corner) HWY_ATTR __attribute__((always_inline)) {
      return loadRecords([&](int lane) { return vertexAt(lane, corner); });
    };
    const auto a = loadCorner(0);
    const auto b = loadCorner(1);
    const auto c = loadCorner(2);
    return {{hn::BitCast(kInts, a[0]), hn::BitCast(kInts, b[0]), hn::BitCast(kInts, c[0])},
            {hn::BitCast(kInts, a[1]), hn::BitCast(kInts, b[1]), hn::BitCast(kInts, c[1])},
            {a[2], b[2], c[2]}};
  }

  [[nodiscard]] HWY_INLINE SimdIvec2 low() const {
    return {hn::Min(x[0], hn::Min(x[1], x[2])), hn::Min(y[0], hn::Min(y[1], y[2]))};
  }
  [[nodiscard]] HWY_INLINE SimdIvec2 high() const {
    return {hn::Max(x[0], hn::Max(x[1], x[2])), hn::Max(y[0], hn::Max(y[1], y[2]))};
  }

  /// Returns the samples of `area` in each triangle's bounding box. The result may be empty, and it is
  /// meaningless for a triangle with an unsnapped vertex.
  [[nodiscard]] HWY_INLINE TileLanes computeBounds(const Tile& area, glm::ivec2 gridOrigin) const {
    const auto toSample = [](SimdInt position, int origin)
                              HWY_ATTR { return hn::ShiftRight<kSubpixelBits>(position - splatInt(origin)); };
    const glm::ivec2 forFirst = gridOrigin - (kSubpixelSteps - 1);
    const glm::ivec2 forEnd = gridOrigin - kSubpixelSteps;
    return {{hn::Max(toSample(low().x, forFirst.x), splatInt(area.first.x)),
             hn::Max(toSample(low().y, forFirst.y), splatInt(area.first.y))},
            {hn::Min(toSample(high().x, forEnd.x), splatInt(area.end.x)),
             hn::Min(toSample(high().y, forEnd.y), splatInt(area.end.y))}};
  }

  /// Returns a value that is positive for a front face and negative for a back face, unless the face is a
  /// sliver.
  [[nodiscard]] HWY_INLINE SimdFloat estimateFacing() const {
    const auto side = [](const std::array<SimdInt, 3>& values, int corner)
                          HWY_ATTR { return hn::ConvertTo(kFloats, values[corner] - values[0]); };
    return side(x, 1) * side(y, 2) - side(y, 1) * side(x, 2);
  }

  /// Returns the three edge functions at a grid position in each triangle's bounding box. Inside a front face
  /// none is negative, and inside a back face none is positive. They overflow unless the triangle is small.
  [[nodiscard]] HWY_INLINE std::array<SimdInt, 3> edgeValuesAt(const SimdIvec2& position) const {
    const SimdIvec2 a = {x[0] - position.x, y[0] - position.y};
    const SimdIvec2 b = {x[1] - position.x, y[1] - position.y};
    const SimdIvec2 c = {x[2] - position.x, y[2] - position.y};
    return {b.x * c.y - c.x * b.y, c.x * a.y - a.x * c.y, a.x * b.y - b.x * a.y};
  }
};

}  // namespace ssao::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
