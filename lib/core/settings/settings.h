// All settings of a render or a bake. Every field has a row in table.cpp, which gives its name, range and
// meaning. An empty optional is "auto": render/pipeline/plan.cpp works it out from the model and the other
// settings.
//
// Include this header only where its fields are read, since adding a setting recompiles every file that
// does. values.h declares the names for a header that only passes settings along.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/settings/load_settings.h"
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
  /// Follows from the output's name: a pixel will be clear or solid, so it cannot hold the floor's shadow.
  bool hasBinaryAlpha = false;
};

struct CameraSettings {
  std::optional<std::string> fileCamera;
  std::optional<Triple> eye;
  bool eyeInside = false;  ///< `--eye inside`, under which `eye` has no value.
  std::optional<Triple> target;
  double fov = 35;
  UpAxis up = UpAxis::Auto;
  std::optional<double> azimuth;
  std::optional<double> elevation;
  double zoom = 1;
  bool ortho = false;
  Fit fit = Fit::Auto;
  std::optional<Pose> pose;
  std::optional<Intrinsics> intrinsics;
};

struct OcclusionSettings {
  Method method = Method::Ssao;
  Length radius{8, true};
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
};

struct LightingSettings {
  double ambient = 0.48;
  std::optional<std::vector<Light>> lights;  ///< Without a value: the studio lights.
  double shininess = 32;
  std::array<double, 2> attenuation{};  ///< Linear, quadratic.
  Encoding encoding = Encoding::Srgb;
  std::optional<std::string> environment;  ///< A built-in one's name, or a file.
  double environmentRotation = 0;
  bool shadows = false;
  GroundStyle groundStyle = GroundStyle::Solid;
  double exposure = 0;
  bool autoExposure = false;  ///< `--exposure auto`. Engine::plan() then fills in `exposure`.
  ToneMap toneMap = ToneMap::None;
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
  std::optional<std::string> from;  ///< The file of a more detailed model.
  std::optional<Length> cage;
  std::optional<int> simplify;  ///< The triangles to keep.

  [[nodiscard]] bool makesUvs() const { return unwrap || simplify; }
};

struct Settings {
  OutputSettings output;
  CameraSettings camera;
  LoadSettings load;
  SurfaceSettings surface;
  OcclusionSettings occlusion;
  LightingSettings lighting;
  RunSettings run;
  BakeSettings bake;
};

}  // namespace ssao
