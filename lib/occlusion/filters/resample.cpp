#include "occlusion/filters/resample.h"

#include <array>
#include <glm/common.hpp>
#include <glm/geometric.hpp>

#include "base/parallel.h"
#include "frame/tiles.h"

namespace ssao {
namespace {

struct Cell {
  glm::vec3 position;
  glm::vec3 normal;  ///< Zero for the background.
};

struct Tap {
  glm::ivec2 cell;
  float weight;
};

/// The four cells around a sample. Their weights add up to 1.
std::array<Tap, 4> tapsAt(glm::ivec2 sample, const GBuffer& fine, const Plane<Cell>& cells, int step) {
  constexpr float kLeast = 1e-3F;  // So that a cell off to the side wins over a near one on another surface.
  const glm::vec2 place = glm::vec2(sample - sampleOfCell({-1, -1}, step)) / static_cast<float>(step);
  const glm::ivec2 after(place);
  const glm::vec2 share = glm::clamp(place - glm::vec2(after), kLeast, 1 - kLeast);
  const float depth = fine.depth.at(sample);
  const glm::vec3 position = fine.lens.position(sample, depth);
  const glm::vec3 normal = decodeNormal(fine.normal.at(sample));
  const float perTolerance = 2 / (fine.lens.pixelWidthAt(depth) * static_cast<float>(step));
  std::array<Tap, 4> taps{};
  float total = 0;
  for (int i = 0; i < 4; ++i) {
    const glm::ivec2 at = glm::clamp(after - 1 + glm::ivec2(i % 2, i / 2), glm::ivec2(0), cells.size() - 1);
    const Cell& cell = cells.at(at);
    const float off = glm::dot(cell.position - position, normal) * perTolerance;
    const float bend = 16 * (1 - glm::dot(cell.normal, normal));
    const float unlike = 1 + std::min(off * off + bend * bend, 1e6F);
    const float nearness = (i % 2 == 0 ? 1 - share.x : share.x) * (i < 2 ? 1 - share.y : share.y);
    taps[i] = {at, nearness / (unlike * unlike)};
    total += taps[i].weight;
  }
  for (Tap& tap : taps) tap.weight /= total;
  return taps;
}

}  // namespace

GBuffer thinned(const GBuffer& gbuffer, int step) {
  const Lens lens = {gbuffer.lens.size / step, gbuffer.lens.focal / static_cast<float>(step),
                     gbuffer.lens.ortho, gbuffer.lens.shift / static_cast<float>(step), gbuffer.lens.stretch};
  GBuffer coarse{lens, Plane<float>(lens.size, kBackgroundDepth), Plane<std::uint32_t>(lens.size), {}};
  for (int y = 0; y < lens.size.y; ++y) {
    for (int x = 0; x < lens.size.x; ++x) {
      coarse.depth.at({x, y}) = gbuffer.depth.at(sampleOfCell({x, y}, step));
      coarse.normal.at({x, y}) = gbuffer.normal.at(sampleOfCell({x, y}, step));
    }
  }
  return coarse;
}

std::vector<Plane<float>> enlarged(const std::vector<Plane<float>>& planes, const GBuffer& coarse,
                                   const GBuffer& fine) {
  const int step = fine.lens.size.x / coarse.lens.size.x;
  Plane<Cell> cells(coarse.lens.size);
  parallelFor(coarse.lens.size.y, [&](std::size_t y) {
    for (glm::ivec2 cell(0, y); cell.x < coarse.lens.size.x; ++cell.x) {
      const float depth = coarse.depth.at(cell);
      cells.at(cell) = depth < kBackgroundDepth ? Cell{fine.lens.position(sampleOfCell(cell, step), depth),
                                                       decodeNormal(coarse.normal.at(cell))}
                                                : Cell{};
    }
  });
  std::vector<Plane<float>> result(planes.size());
  for (Plane<float>& plane : result) plane = Plane<float>(fine.lens.size);
  parallelFor(fine.lens.size.y, [&](std::size_t y) {
    for (glm::ivec2 sample(0, y); sample.x < fine.lens.size.x; ++sample.x) {
      const auto taps =
          fine.depth.at(sample) < kBackgroundDepth ? tapsAt(sample, fine, cells, step) : std::array<Tap, 4>();
      for (std::size_t i = 0; i < planes.size(); ++i) {
        float lost = 0;
        for (const Tap& tap : taps) lost += tap.weight * (1 - planes[i].at(tap.cell));
        result[i].at(sample) = 1 - lost;
      }
    }
  });
  return result;
}

}  // namespace ssao
