#include "scene/materials/unstated_alpha.h"

#include <fmt/format.h>

#include <map>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "scene/geometry/adjacency.h"
#include "scene/materials/colours.h"
#include "scene/materials/sampling.h"

namespace ssao {
namespace {

struct TexturedTriangle {
  std::array<glm::vec3, 3> positions;
  std::array<glm::vec2, 3> texcoords;
  const TextureMap* map;
};

/// The colours of the clear or of the solid texels, from 0 to 255, weighted by the surface area that shows
/// them.
struct TexelStatistics {
  double area = 0;
  glm::dvec3 sum{0};
  double detailedArea = 0;  ///< The area in which a texel differs from its neighbour.

  [[nodiscard]] glm::dvec3 mean() const { return sum / std::max(area, 1e-30); }
  [[nodiscard]] double detail() const { return detailedArea / std::max(area, 1e-30); }
};

struct AlphaEvidence {
  TexelStatistics clear;
  TexelStatistics solid;
  double whollyClearArea = 0;  ///< The area of the triangles that a cut-out would remove entirely.
  /// The fraction of the edges, by length, that have a triangle on one side only.
  double boundaryFraction = 0;
};

using TrianglesByTexture = std::map<const Texture*, std::vector<TexturedTriangle>>;

bool hasUnstatedAlpha(const Material& material) {
  return material.alphaMode == AlphaMode::Unstated && material.opacityMap.name.empty() &&
         material.colourMap.texture && material.colourMap.texture->minAlpha < 1;
}

/// Collects the first triangles that use each texture with unstated alpha. Those are enough to judge by, and
/// unlike a random subset they are still connected.
TrianglesByTexture collectTriangles(const Polygons& polygons, const std::vector<Material>& materials) {
  constexpr std::size_t kMaxSampledTriangles = 50'000;
  TrianglesByTexture all;
  const CornerIndices& corners = polygons.corners;
  const glm::dvec3 origin = polygons.positions[corners.position[0]];
  for (std::size_t state = 0, first = 0; state < polygons.states.size(); ++state) {
    const Material& material = materials[polygons.states[state].material];
    auto* triangles = hasUnstatedAlpha(material) ? &all[material.colourMap.texture.get()] : nullptr;
    for (std::size_t face = polygons.states[state].firstFace; face < polygons.endOfState(state);
         first += polygons.faceSize(face++)) {
      for (std::size_t i = 2;
           triangles != nullptr && i < polygons.faceSize(face) && triangles->size() < kMaxSampledTriangles;
           ++i) {
        TexturedTriangle triangle = {.positions = {}, .texcoords = {}, .map = &material.colourMap};
        const std::array fan = {first, first + i - 1, first + i};
        for (std::size_t k = 0; k < 3; ++k) {
          triangle.positions[k] = polygons.positions[corners.position[fan[k]]] - origin;
          if (corners.texcoord[fan[k]] != kNoIndex)
            triangle.texcoords[k] = polygons.texcoords[corners.texcoord[fan[k]]];
        }
        if (std::isfinite(glm::length(triangle.positions[0] + triangle.positions[1] + triangle.positions[2])))
          triangles->push_back(triangle);
      }
    }
  }
  return all;
}

/// Returns the fraction of the edge length that lies on an open boundary. Triangles that fold flat onto each
/// other are not paired, so a card that is stored twice, back to back, still has a boundary.
double measureBoundaryFraction(const std::vector<TexturedTriangle>& triangles) {
  Buffer<glm::vec3> positions;
  for (const TexturedTriangle& triangle : triangles)
    positions.insert(positions.end(), triangle.positions.begin(), triangle.positions.end());
  const WeldedMesh mesh = weldPositions(positions, identityIndices(positions.size()));
  const auto normalOf = [&](std::uint32_t triangle) {
    const auto& [a, b, c] = triangles[triangle].positions;
    return normaliseOrZero(glm::cross(b - a, c - a));
  };
  const auto opposite = findOppositeCorners(mesh.indices, [&](std::uint32_t a, std::uint32_t b) {
    return glm::dot(normalOf(a), normalOf(b)) + 0.99F;
  });
  double boundaryLength = 0;
  double totalLength = 0;
  for (std::uint32_t corner = 0; corner < opposite.size(); ++corner) {
    const double length = glm::distance(positions[corner], positions[nextCorner(corner)]);
    totalLength += length;
    boundaryLength += opposite[corner] == kNoIndex ? length : 0;
  }
  return totalLength > 0 ? boundaryLength / totalLength : 1;
}

/// Samples the texture over the triangles that use it, and measures how closed their surface is.
AlphaEvidence gatherEvidence(const std::vector<TexturedTriangle>& triangles) {
  constexpr std::size_t kSampleBudget = 40'000;  // For all triangles together.
  const int samples = static_cast<int>(std::clamp<std::size_t>(kSampleBudget / triangles.size(), 6, 256));
  AlphaEvidence evidence;
  for (const auto& [positions, texcoords, map] : triangles) {
    const double area = glm::length(
        glm::cross(glm::dvec3(positions[1] - positions[0]), glm::dvec3(positions[2] - positions[0])));
    const glm::vec2 texel = 1.0F / glm::vec2(map->texture->image.width, map->texture->image.height);
    TextureMap nearest;
    nearest.texture = map->texture;
    nearest.wrap = map->wrap;
    nearest.magnifiesNearest = true;
    int clearSamples = 0;
    for (int i = 0; i < samples; ++i) {
      // The points follow the R2 low-discrepancy sequence, folded into the triangle.
      glm::vec2 barycentrics = glm::fract(0.3F + static_cast<float>(i) * glm::vec2(0.7548777F, 0.5698403F));
      if (barycentrics.x + barycentrics.y > 1) barycentrics = 1.0F - barycentrics;
      const glm::vec2 uv = map->transformVector(Mesh::interpolate(texcoords, barycentrics)) + map->offset;
      const glm::vec4 here = sampleRawBytes(nearest, uv);
      const glm::vec4 beside = sampleRawBytes(nearest, uv + texel);
      const bool isClear = here.a < 128;
      clearSamples += isClear ? 1 : 0;
      TexelStatistics& statistics = isClear ? evidence.clear : evidence.solid;
      statistics.area += area / samples;
      statistics.sum += glm::dvec3(here) * (area / samples);
      if (isClear == (beside.a < 128) && maxComponent(glm::abs(glm::vec3(here - beside))) > 0.5F)
        statistics.detailedArea += area / samples;
    }
    if (clearSamples == samples) evidence.whollyClearArea += area;
  }
  evidence.boundaryFraction = measureBoundaryFraction(triangles);
  return evidence;
}

/// Returns whether the clear texels hold a colour that an artist chose. Under a real cut-out they hold black,
/// white, grey, a key colour such as magenta, or the visible colours bled outward.
bool hasOwnColour(const AlphaEvidence& evidence) {
  const glm::dvec3 hidden = evidence.clear.mean();
  const glm::dvec3 shown = evidence.solid.mean();
  // The channels are within 24 of each other.
  const bool isGrey = maxComponent(hidden) + maxComponent(-hidden) < 24;
  const bool isKey = maxComponent(glm::min(hidden, 255.0 - hidden)) < 8;  // Each channel is near 0 or 255.
  constexpr float kSameHueCosine = 0.9F;
  return !isGrey && !isKey && glm::dot(normaliseOrZero(hidden), normaliseOrZero(shown)) < kSameHueCosine;
}

enum class AlphaVerdict { CutOut, ProbablyCutOut, NotCutOut };

AlphaVerdict classifyAlpha(const AlphaEvidence& evidence) {
  constexpr double kMinClearFraction = 0.005;  // With less clear area, cutting the holes loses nothing.
  constexpr double kMinPaintedDetail = 0.2;    // The fraction of the clear area that must show detail.
  constexpr double kMaxClosedBoundary = 0.04;  // The boundary fraction below which a surface is closed.
  // Nobody models triangles only to cut them away whole. These are fractions of the clear area.
  constexpr double kSomeWhollyClear = 0.2;
  constexpr double kMostlyWhollyClear = 0.6;

  const double area = evidence.clear.area + evidence.solid.area;
  if (!(evidence.clear.area > kMinClearFraction * area)) return AlphaVerdict::CutOut;
  const bool isPainted =
      evidence.clear.detail() > 0.5 * evidence.solid.detail() && evidence.clear.detail() > kMinPaintedDetail;
  const double whollyClearFraction = evidence.whollyClearArea / evidence.clear.area;
  const bool isClosed = evidence.boundaryFraction < kMaxClosedBoundary;
  if (isClosed && ((isPainted && whollyClearFraction > kSomeWhollyClear) || hasOwnColour(evidence)))
    return AlphaVerdict::NotCutOut;
  const bool removesWholeTriangles = whollyClearFraction > kMostlyWhollyClear;
  if (isPainted && removesWholeTriangles) return AlphaVerdict::NotCutOut;
  return (isClosed && isPainted) || removesWholeTriangles ? AlphaVerdict::ProbablyCutOut
                                                          : AlphaVerdict::CutOut;
}

std::shared_ptr<const Texture> withoutAlpha(Texture texture) {
  auto& rgba = std::get<Image::Bytes>(texture.image.samples);
  for (std::size_t i = 3; i < rgba.size(); i += 4) rgba[i] = 255;
  texture.minAlpha = texture.maxAlpha = 1;
  return std::make_shared<const Texture>(std::move(texture));
}

std::string formatTextureNames(const std::vector<std::string>& names) {
  return fmt::format("'{}'{}", excerpt(names[0]),
                     names.size() > 1 ? fmt::format(" (and {} more)", names.size() - 1) : "");
}

}  // namespace

std::vector<std::string> resolveUnstatedAlpha(const Polygons& polygons, std::vector<Material>& materials) {
  if (polygons.corners.texcoord.empty() || std::ranges::none_of(materials, hasUnstatedAlpha)) return {};
  const TrianglesByTexture triangles = collectTriangles(polygons, materials);
  std::map<std::shared_ptr<const Texture>, std::shared_ptr<const Texture>> resolved;
  std::map<AlphaVerdict, std::vector<std::string>> names;
  for (Material& material : materials) {
    std::shared_ptr<const Texture>& texture = material.colourMap.texture;
    const auto entry = triangles.find(texture.get());
    if (!hasUnstatedAlpha(material) || entry == triangles.end() || entry->second.empty()) continue;
    if (!resolved.contains(texture)) {
      const AlphaVerdict verdict = classifyAlpha(gatherEvidence(entry->second));
      names[verdict].push_back(material.colourMap.name);
      resolved[texture] = verdict == AlphaVerdict::NotCutOut ? withoutAlpha(*texture) : texture;
    }
    texture = resolved[texture];
  }
  std::vector<std::string> notes;
  if (names.contains(AlphaVerdict::NotCutOut))
    notes.push_back(
        fmt::format("the alpha of {} looks like a mask for something else, so it makes no holes; "
                    "--texture-alpha cut makes them",
                    formatTextureNames(names[AlphaVerdict::NotCutOut])));
  if (names.contains(AlphaVerdict::ProbablyCutOut))
    notes.push_back(
        fmt::format("the alpha of {} makes holes, but may be a mask for something else; --texture-alpha "
                    "ignore keeps the surface whole",
                    formatTextureNames(names[AlphaVerdict::ProbablyCutOut])));
  return notes;
}

}  // namespace ssao
