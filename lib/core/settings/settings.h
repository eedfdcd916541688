// All settings of a render or a bake. Each setting has a row in table.cpp, which gives its flag name, its
// range and its meaning. An empty optional stands for "auto" or "none"; render/pipeline/plan.cpp derives the
// automatic values from the model and the other settings.
//
// Include this header only where its fields are read, because adding a setting recompiles every file that
// includes it. A header that only passes settings along can use the forward declarations in values.h.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/load_settings.h"
#include "core/settings/shader_settings.h"
#include "core/settings/surface_settings.h"
#include "core/settings/values.h"

namespace ssao {

struct OutputSettings {
  std::vector<Pass> passes{Pass::Lit};
  Size size{1280, 720};
  int supersample = 2;
  Background background{{0x40 / 255.0, 0x44 / 255.0, 0x4b / 255.0}};
  int quality = 90;
  bool normalize = false;
  /// The output format (GIF) has only fully clear and fully opaque pixels, so it cannot hold the floor's soft
  /// shadow. This field has no flag; it follows from the output's name.
  bool hasBinaryAlpha = false;
};

struct CameraSettings {
  std::optional<std::string> fileCamera;  ///< The name or index of a camera in the model's file (--camera).
  std::optional<Triple> eye;
  bool eyeInside = false;  ///< Set by `--eye inside`, which leaves `eye` empty.
  std::optional<Triple> target;
  double fov = 35;  ///< The vertical field of view, in degrees.
  UpAxis up = UpAxis::Auto;
  std::optional<double> azimuth;
  std::optional<double> elevation;
  std::optional<Length> distance;  ///< From the eye to the target.
  double zoom = 1;
  bool ortho = false;
  Fit fit = Fit::Auto;
  std::optional<Pose> pose;
  std::optional<Intrinsics> intrinsics;
};

struct OcclusionSettings {
  Method method = Method::Ssao;
  Length radius{.value = 8, .percent = true};
  std::optional<Length> bias;
  std::optional<Length> thickness;
  std::optional<int> samples;
  std::optional<double> power;
  KernelShape kernel = KernelShape::Hemisphere;
  int noiseSize = 4;
  bool noRangeCheck = false;
  Blur blur = Blur::Bilateral;
  std::uint32_t seed = 1;
  int bounces = 6;
  DenoiserKind denoiser = DenoiserKind::Builtin;
};

struct LightingSettings {
  double ambient = 0.48;
  std::optional<std::vector<Light>> lights;  ///< Unset means studio lights; an empty list means none.
  std::vector<Light> suns;
  double shininess = 32;
  std::array<double, 2> attenuation{};  ///< The linear and the quadratic coefficient.
  Encoding encoding = Encoding::Srgb;
  std::optional<std::string> environment;  ///< A built-in environment map's name, or a file's path.
  double environmentRotation = 0;          ///< In degrees around the up axis.
  bool shadows = false;
  GroundStyle groundStyle = GroundStyle::Solid;
  double exposure = 0;        ///< In stops.
  bool autoExposure = false;  ///< Set by `--exposure auto`. Engine::plan() then meters `exposure`.
  ToneMap toneMap = ToneMap::None;
};

struct DrawingSettings {
  EdgeStyle edges = EdgeStyle::None;
  double edgeWidth = 1.5;  ///< In pixels.
  Triple edgeColor{};      ///< Linear.
  std::optional<Section> section;
};

struct RunSettings {
  Preset preset = Preset::None;
  Backend backend = Backend::Auto;
};

struct BakeSettings {
  BakeTarget to = BakeTarget::Auto;
  std::optional<int> uvSet;
  int padding = 8;
  Side side = Side::Auto;
  bool unwrap = false;
  std::optional<std::string> from;  ///< The path of the high-poly model to bake from.
  std::optional<Length> cage;
  std::optional<int> simplify;  ///< The low-poly model's maximum number of triangles.
  /// The UV set that the file's tangents belong to. This has no flag; it changes when a bake stores new
  /// tangents.
  std::size_t tangentUvSet = 0;

  /// Returns whether the bake may unwrap the model to give it new UVs.
  [[nodiscard]] bool makesUvs() const { return unwrap || simplify; }
};

struct Settings {
  OutputSettings output;
  CameraSettings camera;
  LoadSettings load;
  SurfaceSettings surface;
  OcclusionSettings occlusion;
  LightingSettings lighting;
  DrawingSettings drawing;
  ShaderSettings shaders;
  RunSettings run;
  BakeSettings bake;
};

}  // namespace ssao
