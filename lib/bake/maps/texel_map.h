// A texture while it is being baked, and the three steps that make it: trace, filter and fill.
#pragma once

#include "bake/sampling/pass_evaluator.h"
#include "bake/uv/atlas.h"
#include "core/base/progress.h"

namespace ssao::bake {

/// The linear values of a map that is being baked, with a state for each texel. Row 0 is the top.
struct TexelMap {
  /// The flags of one texel. A texel that no triangle touches has none.
  enum State : std::uint8_t {
    kHasValue = 1,    ///< A triangle touches the texel, or filling has given it a value.
    kBuried = 2,      ///< The texel lies inside or directly under other geometry.
    kJoinsRight = 4,  ///< The texel to the right is its neighbour on the same smooth surface.
    kJoinsBelow = 8,  ///< The texel below is its neighbour on the same smooth surface.
    kMissed = 16,  ///< Its ray missed the high-poly model. kBuried is set too, so that the filter skips it.
  };

  glm::ivec2 size{};
  int channels = 1;
  Image::Floats values;  ///< Interleaved channels, encoded as in BakedValue::value.
  std::vector<std::uint8_t> states;

  [[nodiscard]] std::size_t indexOf(glm::ivec2 texel) const {
    return static_cast<std::size_t>(texel.y) * size.x + texel.x;
  }
};

/// Returns the largest radius, up to `maxRadius` texels, within which the texels on both sides of a texel lie
/// on its smooth surface. `state` points at the texel's state, `step` is the offset to the next texel along
/// the axis, and `joinFlag` is that axis's flag. Buried and unburied texels never count as the same surface.
int smoothRadius(const std::uint8_t* state, std::ptrdiff_t step, std::uint8_t joinFlag, int maxRadius);

/// Evaluates every texel that a triangle of `atlas` touches. A texel that several triangles cover gets their
/// mean. With `willBeFiltered`, texels that have too few neighbours for the filter get more rays.
TexelMap traceTexels(const PassEvaluator& evaluator, const Atlas& atlas, glm::ivec2 size, const MapKind& kind,
                     const VisibilityParams& params, bool willBeFiltered, const Progress& progress);

/// Removes the noise that `rays` rays per texel leave. The values must lie from 0 to 1, unless `isIrradiance`
/// is set.
void filterTexels(TexelMap& texels, int rays, bool isIrradiance);

/// Removes the noise of a lightmap with Open Image Denoise. `repeats` is as for fillTexels().
void denoiseLightmap(TexelMap& texels, bool repeats);

/// Gives every texel a value. It dilates visible texels a short way into buried areas, dilates the islands by
/// `padding` texels, and fills what is left from coarser mip levels. Missed texels count as empty. With
/// `repeats`, dilation wraps around the edges of the texture.
void fillTexels(TexelMap& texels, int padding, bool repeats);

}  // namespace ssao::bake
