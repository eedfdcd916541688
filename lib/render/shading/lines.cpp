#include "render/shading/lines.h"

#include <glm/mat4x3.hpp>

#include "core/base/parallel.h"
#include "core/base/srgb.h"
#include "core/image/pixels.h"
#include "scene/drawing/edges.h"
#include "scene/geometry/adjacency.h"
#include "scene/materials/texture_evaluator.h"

namespace ssao {
namespace {

/// A visible piece of an edge, in pixels.
using Stroke = std::array<glm::vec2, 2>;

/// Returns the range of t, within 0 to 1, for which start + t * delta is in a box (Liang and Barsky, 1984).
glm::dvec2 clipToBox(const glm::dvec2& start, const glm::dvec2& delta, const glm::dvec2& low,
                     const glm::dvec2& high) {
  glm::dvec2 range(0, 1);
  for (int axis = 0; axis < 2; ++axis) {
    const double inverse = 1 / (delta[axis] != 0 ? delta[axis] : 1e-30);
    const double atLow = (low[axis] - start[axis]) * inverse;
    const double atHigh = (high[axis] - start[axis]) * inverse;
    range = {std::max(range.x, std::min(atLow, atHigh)), std::min(range.y, std::max(atLow, atHigh))};
  }
  return range;
}

/// Finds the visible pieces of edges, by walking along them through the G-buffer.
class HiddenLineRemover {
 public:
  HiddenLineRemover(const GBuffer& gbuffer, const Camera& camera, int supersample)
      : gbuffer_(gbuffer),
        lens_(gbuffer.lens),
        nearDepth_(camera.nearPlane),
        toPixels_(1.0 / supersample),
        focal_(double{lens_.focalLength} * glm::dvec2(1, lens_.focalRatio)),
        low_(0, gbuffer.rows().first),
        high_(lens_.size.x, gbuffer.rows().end) {}

  /// Adds the strokes of the edge between two points in view space.
  void addStrokes(glm::dvec3 from, glm::dvec3 to, std::vector<Stroke>& strokes) const {
    if (from.z < to.z) std::swap(from, to);
    if (-to.z < nearDepth_) return;
    if (-from.z < nearDepth_) from = glm::mix(from, to, (nearDepth_ + from.z) / (from.z - to.z));
    const glm::dvec3 start = project(from);
    const glm::dvec3 delta = project(to) - start;
    // The steps depend on the whole frame, so that a strip of it gets the same strokes.
    const glm::dvec2 inFrame = clipToBox(start, delta, {0, 0}, lens_.size);
    const glm::dvec2 inRows = clipToBox(start, delta, low_, high_);
    if (!(inRows.x < inRows.y)) return;
    const double first = inFrame.x;
    const double last = inFrame.y;
    const int steps = static_cast<int>(std::max(std::abs(delta.x), std::abs(delta.y)) * (last - first)) + 1;
    const auto pointAt = [&](double step) { return start + delta * (first + (last - first) * step / steps); };
    const glm::dvec2 range = (inRows - first) / (last - first) * static_cast<double>(steps);
    const int end = std::min(static_cast<int>(range.y) + 1, steps);
    for (int step = static_cast<int>(range.x), runStart = step; step <= end; ++step) {
      if (step < end && isVisible(pointAt(step + 0.5))) continue;
      // Where a hidden edge meets a visible one, its end passes the test too. Such a short piece is left out.
      const bool isStub = step - runStart <= 2 && step - runStart < steps;
      if (step > runStart && !isStub)
        strokes.push_back({pointAt(runStart) * toPixels_, pointAt(step) * toPixels_});
      runStart = step + 1;
    }
  }

 private:
  /// Returns a position in samples, with a measure of depth that varies linearly across the screen.
  [[nodiscard]] glm::dvec3 project(const glm::dvec3& point) const {
    const double inverse = lens_.ortho ? 1 : -1 / point.z;
    return {glm::dvec2(point) * inverse * focal_ + glm::dvec2(lens_.centre()),
            lens_.ortho ? -point.z : inverse};
  }

  /// A point is visible unless the surfaces at all four samples around it pass in front of it.
  [[nodiscard]] bool isVisible(const glm::dvec3& projected) const {
    const auto depth = static_cast<float>(lens_.ortho ? projected.z : 1 / projected.z);
    const float width = lens_.pixelWidthAt(depth);
    const float tolerance = 0.25F * width + 4e-6F * depth;
    const glm::ivec2 corner = glm::ivec2(glm::dvec2(projected) + 0.5) - 1;
    std::array<glm::ivec2, 4> samples{};
    float farthest = 0;
    for (int i = 0; i < 4; ++i) {
      samples[i] = glm::clamp(corner + glm::ivec2(i & 1, i >> 1), low_, high_ - 1);
      farthest = std::max(farthest, gbuffer_.depth.at(samples[i]));
    }
    if (depth <= farthest + tolerance) return true;
    constexpr float kMaxSlope = 12;
    if (depth > farthest + kMaxSlope * width) return false;
    // In a valley, every sample is nearer than the edge, but the edge lies in their tangent planes.
    const glm::vec3 point(
        (glm::dvec2(projected) - glm::dvec2(lens_.centre())) / focal_ * (lens_.ortho ? 1.0 : depth), -depth);
    return std::ranges::any_of(samples, [&](glm::ivec2 sample) {
      return glm::dot(point - lens_.unproject(sample, gbuffer_.depth.at(sample)),
                      decodeNormal(gbuffer_.normal.at(sample))) > -tolerance;
    });
  }

  const GBuffer& gbuffer_;
  const Lens& lens_;
  double nearDepth_;
  double toPixels_;
  glm::dvec2 focal_;
  glm::ivec2 low_;
  glm::ivec2 high_;
};

/// Some of the edges of one instance.
struct EdgeTask {
  const MeshInstance* instance;
  std::span<const MeshEdge> edges;
  bool areSmooth;
};

std::vector<Stroke> findStrokes(const EdgeTask& task, const Model& model, const Camera& camera,
                                const LineParams& params, const HiddenLineRemover& remover) {
  const MeshInstance& instance = *task.instance;
  const Mesh& mesh = *instance.mesh;
  const glm::dmat4 toView = camera.view * instance.transform();
  const glm::vec4 eye =
      glm::inverse(toView) * (camera.lens.ortho ? glm::dvec4(0, 0, 1, 0) : glm::dvec4(0, 0, 0, 1));
  const auto facesEye = [&](std::uint32_t triangle) {
    const auto [a, b, c] = mesh.trianglePositions(triangle);
    return glm::dot(glm::cross(b - a, c - a), glm::vec3(eye) - a * eye.w) > 0;
  };
  const auto isShown = [&](std::uint32_t triangle) {
    const Material& material = model.materials[instance.firstMaterial + mesh.materialIndex(triangle)];
    // The outline of a cut-out, such as a leaf, is in its texture and not in its mesh.
    const bool isCard = params.style == EdgeStyle::Feature && material.cutOutMap() != nullptr;
    return !material.isInvisible && !isCard && (!isCulled(material, params.cull) || facesEye(triangle));
  };
  std::vector<Stroke> strokes;
  for (const auto& [corner, other, isFlipped] : task.edges) {
    if (task.areSmooth && (facesEye(corner / 3) != facesEye(other)) == isFlipped) continue;
    if (!isShown(corner / 3) && !isShown(other)) continue;
    const auto inView = [&](std::uint32_t at) {
      return toView * glm::dvec4(mesh.positions[mesh.indices[at]], 1);
    };
    remover.addStrokes(inView(corner), inView(nextCorner(corner)), strokes);
  }
  return strokes;
}

/// Draws a stroke with round ends into some rows. A pixel keeps the largest coverage of any stroke, so joints
/// are no darker than the lines.
void drawStroke(const Stroke& stroke, float width, RowRange rows, Image2D<float>& coverage) {
  const glm::vec2 from = stroke[0];
  const float reach = width / 2 + 0.5F;
  // Adding a half before truncating gives the first pixel whose centre is within reach, and the one after the
  // last.
  const glm::ivec2 first =
      glm::max(glm::ivec2(glm::min(from, stroke[1]) + (0.5F - reach)), glm::ivec2(0, rows.first));
  const glm::ivec2 end = glm::min(glm::ivec2(glm::max(from, stroke[1]) + (0.5F + reach)),
                                  glm::ivec2(coverage.size().x, rows.end));
  if (first.y >= end.y) return;
  const glm::vec2 along = stroke[1] - from;
  const float inverseSquare = 1 / std::max(glm::dot(along, along), 1e-12F);
  const float peak = std::min(width, 1.0F);
  const bool isLong = end.x - first.x > 16 && std::abs(along.y) > 1;
  for (int y = first.y; y < end.y; ++y) {
    const float rise = static_cast<float>(y) + 0.5F - from.y;
    glm::ivec2 columns(first.x, end.x);
    if (isLong) {
      // Only the part of the stroke that is within reach of this row matters.
      const float middle = from.x + along.x * rise / along.y;
      const float half = reach * (1 + std::abs(along.x / along.y)) + 1;
      columns = glm::clamp(glm::ivec2(middle - half, middle + half + 1), first.x, end.x);
    }
    float* row = coverage.row(y);
    for (int x = columns[0]; x < columns[1]; ++x) {
      const glm::vec2 offset(static_cast<float>(x) + 0.5F - from.x, rise);
      const float fraction = std::min(std::max(glm::dot(offset, along) * inverseSquare, 0.0F), 1.0F);
      row[x] = std::max(row[x], std::min(reach - glm::length(offset - along * fraction), peak));
    }
  }
}

/// Calls `visit(index, coverage)` in parallel for each covered pixel. The index counts as in an Image.
template <typename Visit>
void forEachCoveredPixel(const Image2D<float>& coverage, const Visit& visit) {
  const RowRange rows = coverage.rows();
  const int width = coverage.size().x;
  parallelRanges(rows.end - rows.first, 32, [&](std::size_t first, std::size_t end) {
    for (std::size_t fromTop = first; fromTop < end; ++fromTop) {
      const float* row = coverage.row(rows.end - 1 - static_cast<int>(fromTop));
      for (int x = 0; x < width; ++x) {
        if (row[x] > 0) visit(fromTop * width + x, row[x]);
      }
    }
  });
}

}  // namespace

Image2D<float> drawLines(const Model& model, const Camera& camera, const GBuffer& gbuffer,
                         const LineParams& params, const Shading& shading) {
  constexpr std::size_t kEdgesPerTask = 4096;
  std::vector<EdgeTask> tasks;
  for (const MeshInstance& instance : model.instances) {
    if (instance.isGround) continue;
    const MeshEdges& edges = *findEdges(*instance.mesh, params.style);  // The mesh keeps them.
    for (const std::vector<MeshEdge>* list : {&edges.drawn, &edges.smooth}) {
      for (std::size_t first = 0; first < list->size(); first += kEdgesPerTask)
        tasks.push_back({&instance,
                         std::span(*list).subspan(first, std::min(kEdgesPerTask, list->size() - first)),
                         list == &edges.smooth});
    }
  }
  const HiddenLineRemover remover(gbuffer, camera, shading.supersample);
  std::vector<std::vector<Stroke>> strokes(tasks.size());
  parallelFor(tasks.size(),
              [&](std::size_t i) { strokes[i] = findStrokes(tasks[i], model, camera, params, remover); });

  Image2D<float> coverage(shading.size, shading.rows, 0);
  const int height = shading.rows.end - shading.rows.first;
  parallelRanges(height, height / (2 * threadCount()) + 1, [&](std::size_t first, std::size_t end) {
    const RowRange rows = {shading.rows.first + static_cast<int>(first),
                           shading.rows.first + static_cast<int>(end)};
    for (int y = rows.first; y < rows.end; ++y) std::fill_n(coverage.row(y), shading.size.x, 0.0F);
    for (const std::vector<Stroke>& list : strokes) {
      for (const Stroke& stroke : list) drawStroke(stroke, params.width, rows, coverage);
    }
  });
  return coverage;
}

Image showLines(const Image2D<float>& coverage, const Shading& shading) {
  const int height = shading.rows.end - shading.rows.first;
  Image::Floats values(static_cast<std::size_t>(shading.size.x) * height, 0.0F);
  forEachCoveredPixel(coverage, [&](std::size_t index, float covered) { values[index] = covered; });
  return convertSamples(
      {.width = shading.size.x, .height = height, .channels = 1, .samples = std::move(values), .recipe = {}},
      shading.type);
}

void compositeLines(const Image2D<float>& coverage, const glm::vec3& colour, const Shading& shading,
                    Image& image) {
  const auto channels = static_cast<std::size_t>(image.channels);
  if (auto* floats = std::get_if<Image::Floats>(&image.samples)) {
    return forEachCoveredPixel(coverage, [&](std::size_t index, float covered) {
      for (int c = 0; c < image.channels; ++c) {
        float& value = (*floats)[index * channels + c];
        value = glm::mix(value, c < 3 ? colour[c] : 1, covered);
      }
    });
  }
  // Bytes are blended as they are encoded. In linear light, a thin dark line would look paler than its width
  // says.
  glm::vec3 encoded = colour;
  for (int c = 0; c < 3 && shading.srgb; ++c) encoded[c] = static_cast<float>(linearToSrgb(colour[c]));
  auto& bytes = std::get<Image::Bytes>(image.samples);
  forEachCoveredPixel(coverage, [&](std::size_t index, float covered) {
    std::uint8_t* pixel = &bytes[index * channels];
    const float alpha = channels == 4 ? glm::mix(static_cast<float>(pixel[3]) / 255, 1.0F, covered) : 1;
    for (int c = 0; c < 3; ++c)
      pixel[c] = toByte(glm::mix(static_cast<float>(pixel[c]) / 255, encoded[c], covered / alpha));
    if (channels == 4) pixel[3] = toByte(alpha);
  });
}

}  // namespace ssao
