#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "settings/passes.h"

// Every field has an entry in table.cpp, which gives its name, range and meaning.
// An empty optional is "auto": render/plan.cpp works it out from the model and the other settings.

namespace ssao {

using Triple = std::array<double, 3>;

/// The first three rows of a camera-to-world matrix. The camera looks along its -Z, with +Y up.
using Pose = std::array<double, 12>;

/// The focal lengths across and down, then the principal point from the top left corner, in pixels.
using Intrinsics = std::array<double, 4>;

enum class UpAxis { X, Y, Z, MinusX, MinusY, MinusZ, Auto, Guess };
enum class Fit { Auto, Turn, Sphere };
enum class Cull { None, Back, Material };
enum class Normals { Auto, Flat, Smooth };
enum class Method { Ssao, Gtao, Rays, Path };
enum class KernelShape { Hemisphere, Sphere };
enum class Blur { Bilateral, Box, None };
enum class Encoding { Srgb, Linear };
enum class Preset { None, Textbook, Draft, Final, Studio, Photo };
enum class Backend { Auto, Gl, Cpu };
enum class Framing { All, Subject };
enum class KdSpace { Linear, Srgb, Auto };
enum class TextureFilter { Trilinear, Anisotropic, Nearest, Auto };
enum class GroundStyle { Solid, Shadow };
enum class ToneMap { None, Neutral, Aces };
enum class BakeTarget { Auto, Texture, Vertices };
enum class Side { Auto, Front, Back };

inline constexpr int kMaxImageSide = 16384;  ///< After supersampling.
inline constexpr int kMaxSupersample = 8;
inline constexpr int kMaxRays = 65536;
inline constexpr int kMaxBounces = 1024;
inline constexpr double kLeastLength = 1e-12;
inline constexpr int kMaxNoiseSize = 16;
inline constexpr int kMaxUvSets = 8;
inline constexpr int kMaxLights = 64;
inline constexpr std::size_t kMaxTriangles = 100'000'000;

struct Size {
  int width = 0;
  int height = 0;
  bool operator==(const Size&) const = default;
};

/// In the scene's units, or in percent of the diagonal of its bounding box.
struct Length {
  double value = 0;
  bool percent = false;

  [[nodiscard]] double inSceneUnits(double diagonal) const {
    return percent ? value / 100 * diagonal : value;
  }

  bool operator==(const Length&) const = default;
};

struct Background {
  Triple pixel{};  ///< As it is to appear in a PNG, from 0 to 1.
  bool transparent = false;
  bool isEnvironment = false;
};

struct Light {
  Triple position{};
  Triple color{1, 1, 1};
  std::optional<double> range;
};

/// Which of a slicer project's plates to read.
struct Plate {
  static constexpr int kAll = 0;
  static constexpr int kFirstInUse = -1;
  int number = kAll;  ///< From 1, or one of those.
  bool operator==(const Plate&) const = default;
};

struct OutputSettings {
  std::vector<Pass> passes{Pass::Lit};
  Size size{1280, 720};
  int supersample = 2;
  Background background{{0x40 / 255.0, 0x44 / 255.0, 0x4b / 255.0}};
  int quality = 90;
  bool normalize = false;
  /// Follows from the output's name: a pixel will be clear or solid, so it cannot hold the floor's shadow.
  bool hasHardAlpha = false;
};

struct CameraSettings {
  std::optional<std::string> named;
  std::optional<Triple> eye;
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

struct LoadSettings {
  Normals normals = Normals::Auto;
  bool noMaterials = false;
  std::filesystem::path assetRoot;
  bool strict = false;
  Framing framing = Framing::All;
  bool transparency = false;
  KdSpace kdSpace = KdSpace::Linear;
  std::vector<std::string> excluded = {};  ///< Globs.
  Plate plate = {};
  std::optional<std::string> variant = {};
  bool fileLights = false;
  std::optional<Length> tessellation = {};

  // These follow from the command and the other settings.
  bool factsOnly = false;  ///< Nothing is to be drawn, so the mesh needs no normals and the model no hashes.
  bool withSurfaceMaps = false;  ///< Decode the maps of normals, metal, roughness and emission too.
  bool withLayers = false;       ///< Read all of a material, as the path tracer needs it.
  bool withOrigins = false;      ///< Keep what baking needs of the file.
  bool withTangents = false;     ///< Keep the file's own.
  bool keepsCopies = false;  ///< Store a much repeated mesh once. Only the cpu device's lighting takes that.
  std::size_t mostTriangles = kMaxTriangles;

  bool operator==(const LoadSettings&) const = default;
};

struct SurfaceSettings {
  bool ground = false;
  Cull cull = Cull::None;
  Triple color{0.95, 0.95, 0.95};
  TextureFilter textureFilter = TextureFilter::Trilinear;
  bool operator==(const SurfaceSettings&) const = default;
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
  ToneMap toneMap = ToneMap::None;
};

inline bool isBuiltInEnvironment(std::string_view name) {
  return name == "studio" || name == "overcast";
}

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
