// The types and limits of the values that settings hold. Most of the library includes this header. The
// settings themselves are declared in settings.h, so that adding one recompiles far fewer files.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/settings/passes.h"

namespace ssao {

struct Settings;
struct CameraSettings;
struct LoadSettings;
struct OutputSettings;

/// A point, or an RGB colour.
using Triple = std::array<double, 3>;

/// The first three rows of a camera-to-world matrix. The camera looks along its -Z, with +Y up.
using Pose = std::array<double, 12>;

/// Pinhole intrinsics in pixels: the focal lengths fx and fy, and then the principal point cx, cy, which is
/// measured from the top left corner.
using Intrinsics = std::array<double, 4>;

// The values of the settings that are a choice among names. Each enumeration must be in the order of its
// names in table.cpp, which also says what they mean.
enum class UpAxis { X, Y, Z, MinusX, MinusY, MinusZ, Auto, Guess };
enum class Fit { Auto, Turn, Sphere };
enum class Cull { None, Back, Material };
enum class Normals { Auto, Flat, Smooth };
enum class Method { Ssao, Gtao, Rays, Path };
enum class KernelShape { Hemisphere, Sphere };
enum class Blur { Bilateral, Box, None };
enum class DenoiserKind { Builtin, Oidn };
enum class Encoding { Srgb, Linear };
enum class Preset { None, Textbook, Draft, Final, Studio, Photo, Drawing };
enum class Backend { Auto, Gl, Cpu };
enum class Framing { All, Subject };
enum class TextureAlpha { Auto, Cut, Ignore };
enum class KdSpace { Linear, Srgb, Auto };
enum class TextureFilter { Trilinear, Anisotropic, Nearest, Auto };
enum class GroundStyle { Solid, Shadow };
enum class ToneMap { None, Neutral, Aces };
enum class EdgeStyle { None, Feature, Wire };
enum class BakeTarget { Auto, Texture, Vertices };
/// The side of the faces to bake. Outside has no name in --side: it replaces Auto for a model that is being
/// simplified, and means the side that is visible from outside.
enum class Side { Auto, Front, Back, Outside };

/// How much of each material a picture reads. Each level includes those before it.
enum class MaterialDetail {
  Colour,   ///< The base colour and the opacity.
  Surface,  ///< Also the normal, roughness, metallic and emission maps.
  All,      ///< Also the layers that only the path tracer has, such as clear coat.
};

inline constexpr int kMaxImageSide = 16384;  ///< In samples, that is, after supersampling.
inline constexpr int kMaxSupersample = 8;
inline constexpr int kMaxRays = 65536;
inline constexpr int kMaxBounces = 1024;
inline constexpr double kMinLength = 1e-12;
inline constexpr int kMaxNoiseSize = 16;
inline constexpr int kMaxUvSets = 8;
inline constexpr int kMaxLights = 64;
inline constexpr std::size_t kMaxTriangles = 100'000'000;
inline constexpr std::size_t kMaxInstances = 10'000'000;

struct Size {
  int width = 0;
  int height = 0;
  bool operator==(const Size&) const = default;
};

/// A length in scene units, or in percent of the diagonal of the scene's bounding box.
struct Length {
  double value = 0;
  bool percent = false;

  [[nodiscard]] double inSceneUnits(double diagonal) const {
    return percent ? value / 100 * diagonal : value;
  }

  bool operator==(const Length&) const = default;
};

/// The plane of --section. Everything beyond it, in the direction of `axis`, is cut away.
struct Section {
  UpAxis axis = UpAxis::Y;  ///< One of the six directions.
  Length position;          ///< A coordinate, or a percentage of the way across the model's bounds.
  bool operator==(const Section&) const = default;
};

struct Background {
  Triple pixel{};  ///< The colour as it will be stored in a PNG, from 0 to 1.
  bool transparent = false;
  bool isEnvironment = false;  ///< The environment map is shown behind the model.
  std::string image = {};      ///< The image file that is shown behind the model, if there is one.
};

/// Returns whether a pass is composited over the image of a background.
inline bool showsBackgroundImage(const Background& background, Pass pass) {
  return !background.image.empty() && passInfo(pass).resolve == PassInfo::Resolve::Colour &&
         pass != Pass::Emission;
}

/// A point light, with its position in scene coordinates. For a directional light, `position` is the
/// direction toward it.
struct Light {
  Triple position{};
  Triple color{1, 1, 1};
  std::optional<double> range;
};

/// Which build plate of a 3D-printing slicer's project to read.
struct Plate {
  static constexpr int kAll = 0;
  static constexpr int kFirstInUse = -1;
  int number = kAll;  ///< A plate number counting from 1, or kAll, or kFirstInUse.
  bool operator==(const Plate&) const = default;
};

inline bool isBuiltInEnvironment(std::string_view name) {
  return name == "studio" || name == "overcast";
}

}  // namespace ssao
