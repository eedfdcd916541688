#pragma once

#include "bake/sampling/pass_evaluator.h"
#include "bake/uv/atlas.h"
#include "core/base/progress.h"

namespace ssao::bake {

/// A texture on its way from rays to an image. Rows count from the top.
struct TexelMap {
  enum State : std::uint8_t {
    kHasValue = 1,
    kBuried = 2,
    kJoinsRight = 4,  ///< The next texel lies beside this one on the same smooth surface.
    kJoinsBelow = 8,
    kMissed = 16,  ///< It has no value. It counts as buried too, so that the filter keeps off it.
  };

  glm::ivec2 size{};
  int channels = 1;
  Image::Floats values;  ///< Interleaved, from 0 to 1.
  std::vector<std::uint8_t> states;

  [[nodiscard]] std::size_t indexOf(glm::ivec2 texel) const {
    return static_cast<std::size_t>(texel.y) * size.x + texel.x;
  }
};

/// How many texels on both sides of one are joined to it along an axis, up to `most`. `step` leads to the
/// next, and `join` is its state.
int smoothRadius(const std::uint8_t* state, std::ptrdiff_t step, std::uint8_t joinFlag, int maxRadius);

/// Measures every texel that a triangle touches; where several cover one, it has their mean. If it is
/// `willBeFiltered`, those that the filter cannot help much get more rays.
TexelMap traceTexels(const PassEvaluator& evaluator, const Atlas& atlas, glm::ivec2 size, const MapKind& kind,
                     const VisibilityParams& params, bool willBeFiltered, const Progress& progress);

/// Takes the noise of `rays` rays for each texel out. The values are shares, unless each `isIrradiance`.
void filterTexels(TexelMap& texels, int rays, bool isIrradiance);

/// Carries the values into what was missed and a little way into what is buried, grows the islands by
/// `padding`, and fills the rest.
void fillTexels(TexelMap& texels, int padding, bool repeats);

}  // namespace ssao::bake
