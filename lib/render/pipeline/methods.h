#pragma once

#include <array>
#include <string_view>

#include "render/gl/passes/passes.h"
#include "render/occlusion/input.h"

namespace ssao {

/// All that the rest of the program knows about a method.
struct MethodInfo {
  const char* name;
  std::array<int, 4>
      autoSamples;  ///< For "auto": under draft, by default, under final, and under studio and photo.
  int maxSamples;
  double autoPower;                     ///< What "auto" stands for.
  std::string_view lengthSetting = {};  ///< The one besides the radius that it uses, if any.
  bool tracesRays = false;
  bool seesBeyondView = false;  ///< Its G-buffer has a guard band and depth layers.

  /// At least one of these is there.
  Image2D<float> (*onCpu)(const OcclusionInput&) = nullptr;
  gl::Texture (*onGl)(gl::ProgramCache&, const gl::GBuffer&, const OcclusionParams&) = nullptr;

  /// What takes the place of the bilateral blur, if its noise has no tile.
  Image2D<float> (*denoise)(const GBuffer&, const Image2D<float>& raw, int samples) = nullptr;

  bool countsSamplesPerPixel = false;  ///< Its samples for "auto" are shared out among those of a pixel.

  [[nodiscard]] int defaultSamples(Preset preset, int supersample = 1) const;
};

const MethodInfo& methodInfo(Method method);

/// Throws UsageError for settings that their method cannot serve, on any device.
void checkMethod(const Settings& settings);

}  // namespace ssao
