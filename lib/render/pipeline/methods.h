// The table of occlusion methods: ssao, gtao, rays and path.
#pragma once

#include <array>
#include <string_view>

#include "render/gl/passes/passes.h"
#include "render/occlusion/input.h"

namespace ssao {

/// The default number of samples of a method under each preset.
struct PresetSamples {
  int draft;
  int standard;  ///< The number for any preset that is not named here.
  int final;
  int studio;  ///< The number for the presets studio and photo.
};

/// Everything that the rest of the program knows about an occlusion method.
struct MethodInfo {
  const char* name;
  PresetSamples autoSamples;  ///< What `--samples auto` means.
  int maxSamples;
  double autoPower;  ///< What `--power auto` means.
  /// The name of the length setting that the method uses besides the radius, if it has one.
  std::string_view lengthSetting = {};
  bool tracesRays = false;
  bool needsGuardBandAndLayers =
      false;  ///< Whether the method needs a G-buffer with a guard band and depth layers.

  /// Computes the raw occlusion in C++. It is null if the method exists only in GLSL.
  Image2D<float> (*onCpu)(const OcclusionInput&) = nullptr;
  /// Computes the raw occlusion in GLSL. It is null if the method exists only in C++.
  gl::Texture (*onGl)(gl::ProgramCache&, const gl::GBuffer&, const OcclusionParams&) = nullptr;

  /// The filter that replaces the bilateral blur, for a method whose noise does not repeat in tiles. It may
  /// be null.
  Image2D<float> (*denoise)(const GBuffer&, const Image2D<float>& raw, int samples) = nullptr;

  /// Whether `autoSamples` counts per pixel, and so is divided among the pixel's supersamples.
  bool countsSamplesPerPixel = false;

  /// Returns the number of samples that `--samples auto` gives each supersample.
  [[nodiscard]] int defaultSamples(Preset preset, int supersample = 1) const;
};

const MethodInfo& methodInfo(Method method);

/// Throws UsageError if the settings ask their method for a back end or a number of samples that it does not
/// support.
void checkMethod(const Settings& settings);

}  // namespace ssao
