#include "bake/jobs/unwrapped_file.h"

#include <fmt/format.h>

#include <glm/trigonometric.hpp>

#include "bake/jobs/input_warnings.h"
#include "bake/jobs/working_file.h"
#include "bake/uv/uv_raster.h"
#include "core/base/parallel.h"
#include "core/image/pixels.h"
#include "core/platform/read_file.h"

namespace ssao::bake {
namespace fs = std::filesystem;
namespace {

/// Returns a pastel colour for a chart. The hue advances by the golden ratio, so that charts with nearby
/// indices get very different colours.
glm::vec3 chartColour(std::uint32_t chart) {
  const float hue = static_cast<float>(chart * 0x9E3779B9U) * 0x1p-32F;
  return 0.68F + 0.27F * glm::cos(6.2832F * (hue + glm::vec3(0, 1, 2) / 3.0F));
}

/// Draws the charts on black, and outlines the triangles that are large enough to tell apart.
Image drawLayout(const unwrap::Layout& layout) {
  constexpr double kEdgeDarkening = 0.45;
  constexpr double kFullOutlineArea = 24;  // In texels. The outlines of smaller triangles fade out.
  const glm::ivec2 size(layout.size.width, layout.size.height);
  std::vector<std::uint32_t> triangles;
  for (std::uint32_t triangle = 0; triangle < layout.charts.size(); ++triangle) {
    if (layout.charts[triangle] != kNoIndex) triangles.push_back(triangle);
  }
  const UvRaster raster(layout.uvs, triangles, size, /*apron=*/0);
  Image image = blankImage(size.x, size.y, 3);
  parallelFor(raster.tileCount(), [&](std::size_t tile) {
    for (const UvFragment& fragment : raster.rasteriseTile(tile)) {
      if (fragment.distance > 0) continue;
      const UvTriangle uv = uvTriangle(layout.uvs, fragment.triangle);
      const double area = signedArea(uv) * size.x * size.y;
      const glm::dvec3 barycentrics(1 - fragment.barycentrics.x - fragment.barycentrics.y,
                                    fragment.barycentrics);
      double edgeDistance = 1;
      for (int i = 0; i < 3; ++i) {
        const double edgeLength = glm::length((uv[(i + 1) % 3] - uv[(i + 2) % 3]) * glm::dvec2(size));
        edgeDistance = std::min(edgeDistance, barycentrics[i] * 2 * area / edgeLength);
      }
      const auto shade = static_cast<float>(1 - (1 - edgeDistance) * kEdgeDarkening *
                                                    std::min(area / kFullOutlineArea, 1.0));
      for (int c = 0; c < 3; ++c)
        bytesAt(image, fragment.texel.x, fragment.texel.y)[c] =
            toByte(chartColour(layout.charts[fragment.triangle])[c] * shade);
    }
  });
  return image;
}

}  // namespace

UnwrappedFile unwrapIntoModel(std::shared_ptr<const Model> model, std::string_view bytes,
                              const fs::path& file, const fs::path& output, const fs::path& materialLibrary,
                              Settings settings, bool drawsLayout, Report& report, const Progress& progress) {
  UnwrappedFile result;
  unwrap::Layout layout;
  for (const std::string& hint : model->hints) report.note(hint);
  report.triangles = model->mesh().triangleCount();
  const Format& format = formatForExtension(extensionOf(output));
  warnAboutStrayVertices(*model, report);
  if (format.writeWithUvs != nullptr || model->format != format.name)
    warnAboutLostFeatures(*model, /*preserved=*/0, report);
  if (format.writeWithUvs != nullptr) {
    layout = unwrap::unwrap(*model, identityIndices(report.triangles),
                            {settings.output.size, settings.bake.padding}, progress);
    report.unwrapping =
        UnwrapStats{.charts = layout.chartCount, .coverage = layout.coverage, .stretch = layout.stretch};
    std::tie(result.bytes, result.materials) =
        format.writeWithUvs(*model, layout.uvs, materialLibrary.filename().string());
    if (!model->mesh().texcoords.empty())
      report.warn(
          "an OBJ file holds only the new UVs, so the textures no longer fit and are left out; write a GLB "
          "to keep them");
  } else {
    const bool isGltf = model->format == format.name;
    WorkingFile working = {.bytes = std::string(isGltf ? bytes : ""),
                           .model = std::move(model),
                           .file = file,
                           .settings = std::move(settings),
                           .report = report};
    if (!isGltf) working.convertToGlb(*working.model);
    layout = unwrapModelUvs(*working.model, working.settings, /*shareInstanceUvs=*/true, report, progress);
    if (!std::ranges::all_of(layout.uvs, isValidUv))
      report.note("the instances of a mesh share its UVs; 'bake --unwrap' gives each its own");
    BakedFile amended = working.withBake(NewUvs{layout.uvs});
    result.bytes = std::move(amended.bytes);
    result.uvSet = amended.uvSet;
  }
  if (drawsLayout) result.layoutImage = drawLayout(layout);
  return result;
}

}  // namespace ssao::bake
