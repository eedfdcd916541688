#include "bake/unwrap/unwrap.h"

#include <fmt/format.h>

#include "bake/unwrap/pack.h"
#include "core/base/failure.h"
#include "core/base/parallel.h"

namespace ssao::unwrap {
namespace {

/// A layout whose charts average fewer texels than this is valid, but can hold almost nothing.
constexpr double kMinTexelsPerChart = 1;

ChartLimits computeChartLimits(const UnwrapMesh& mesh, const LayoutOptions& options) {
  constexpr double kUsualCoverage = 0.65;
  double area = 0;
  for (std::uint32_t face = 0; face < mesh.faceCount(); ++face) area += mesh.areaOf(face);
  const auto [width, height] = options.size;
  const double texelSize = std::sqrt(area / (kUsualCoverage * width * height));
  return {.maxLength = texelSize * std::max(width, height),
          .gap = texelSize * std::max(2 * options.padding, 2)};
}

/// Doubles the size until the charts fit with room to spare. The margin is needed because another size gives
/// slightly different charts.
Size findSizeThatFits(const std::vector<Chart>& charts, const LayoutOptions& options) {
  for (Size size = options.size; std::min(size.width, size.height) < kMaxImageSide;) {
    size = {std::min(2 * size.width, kMaxImageSide), std::min(2 * size.height, kMaxImageSide)};
    if (canPack(charts, {size.width, size.height}, options.padding, 4 * kMinTexelsPerChart)) return size;
  }
  throw SceneError(
      fmt::format("its {} charts do not fit a texture of any size at --padding {}; lower --padding, or "
                  "simplify the model",
                  charts.size(), options.padding));
}

/// Collapses a sliver to zero area if rounding its UVs to floats has flipped it.
void preventFlip(std::span<glm::vec2, 3> corners) {
  // glTF stores 1 - v, so round each coordinate to a value for which that subtraction is exact.
  for (glm::vec2& corner : corners) corner = 1.0F - (1.0F - glm::clamp(corner, 0.0F, 1.0F));
  const std::array<glm::dvec2, 3> points = {corners[0], corners[1], corners[2]};
  if (cross(points[1] - points[0], points[2] - points[0]) >= 0) return;
  corners[2] = corners[glm::distance(points[2], points[0]) < glm::distance(points[2], points[1]) ? 0 : 1];
}

/// Writes the packed charts' UVs and statistics into `layout`.
void placeCharts(const std::vector<Chart>& charts, const Packing& packing,
                 std::span<const std::uint32_t> triangles, Layout& layout) {
  const glm::dvec2 size(layout.size.width, layout.size.height);
  double area = 0;
  double stretchSum = 0;
  for (std::uint32_t index = 0; index < charts.size(); ++index) {
    const Chart& chart = charts[index];
    for (std::uint32_t face = 0; face < chart.faces.size(); ++face) {
      const std::size_t triangle = triangles[chart.faces[face]];
      const std::span<glm::vec2, 3> corners(&layout.uvs[3 * triangle], 3);
      for (std::uint32_t i = 0; i < 3; ++i)
        corners[i] = packing.transforms[index].apply(chart.pointAt(3 * face + i)) / size;
      preventFlip(corners);
      layout.charts[triangle] = index;
    }
    area += chart.area;
    stretchSum += chart.area * chart.stretch * chart.stretch;
  }
  layout.chartCount = charts.size();
  layout.coverage = area * packing.scale * packing.scale / (size.x * size.y);
  layout.stretch = std::sqrt(stretchSum / area);
}

/// Collapses each face that is in no chart onto the UV that its first vertex has in some chart.
void placeDegenerateFaces(const UnwrapMesh& mesh, std::span<const std::uint32_t> triangles, Layout& layout) {
  std::vector<glm::vec2> vertexUvs(mesh.vertexCount(), glm::vec2(0));
  for (std::uint32_t corner = 0; corner < 3 * triangles.size(); ++corner) {
    const glm::vec2 uv = layout.uvs[std::size_t{3} * triangles[corner / 3] + corner % 3];
    if (isValidUv(uv)) vertexUvs[mesh.vertexAt(corner)] = uv;
  }
  for (std::uint32_t face = 0; face < triangles.size(); ++face) {
    if (layout.charts[triangles[face]] == kNoIndex)
      std::fill_n(&layout.uvs[std::size_t{3} * triangles[face]], 3, vertexUvs[mesh.vertexAt(3 * face)]);
  }
}

}  // namespace

Layout unwrap(const Model& model, std::span<const std::uint32_t> triangles, const LayoutOptions& options,
              const Progress& progress) {
  const Progress report = progress ? progress : [](double /*fraction*/) {};
  const UnwrapMesh mesh(model, triangles);
  const std::vector<Chart> charts =
      makeCharts(mesh, computeChartLimits(mesh, options), progressOfStep(report, 1, 3));
  if (charts.empty()) throw SceneError("it has no face with an area");
  Layout layout = {.uvs = Buffer<glm::vec2>(model.mesh().indices.size(), kNoUv),
                   .charts = Buffer<std::uint32_t>(model.mesh().triangleCount(), kNoIndex),
                   .size = options.size};
  const auto tryPacking = [&] {
    return pack(charts, {layout.size.width, layout.size.height}, options.padding, kMinTexelsPerChart);
  };
  std::optional<Packing> packing = tryPacking();
  if (!packing) {
    layout.size = findSizeThatFits(charts, options);
    if (options.mayGrow) packing = tryPacking();
  }
  if (!packing) {
    throw SceneError(fmt::format("its {} charts do not fit {}x{} at --padding {}; --size {}x{} would do",
                                 charts.size(), options.size.width, options.size.height, options.padding,
                                 layout.size.width, layout.size.height));
  }
  placeCharts(charts, *packing, triangles, layout);
  placeDegenerateFaces(mesh, triangles, layout);
  report(1);
  return layout;
}

}  // namespace ssao::unwrap
