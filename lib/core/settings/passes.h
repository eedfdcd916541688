// The table of passes. A pass is one kind of output image (an AOV), such as the lit colour, the occlusion or
// the depth. The rest of the program looks up its properties here.
#pragma once

#include <array>
#include <cstddef>

namespace ssao {

/// Identifies a pass. The enumerators must be in the order of the rows of kPasses.
enum class Pass {
  Lit,
  Ao,
  AoRaw,
  Unoccluded,
  Split,
  Albedo,
  Normal,
  Depth,
  Position,
  Irradiance,
  BentNormal,
  Mask,
  WorldNormal,
  ObjectId,
  MaterialId,
  Thickness,
  Curvature,
  Roughness,
  Metallic,
  Emission,
  FaceId,
  Uv,
  Edges
};

/// The properties of one pass.
struct PassInfo {
  /// What the pixels of a pass measure.
  enum class Quantity {
    Light,
    Visibility,
    Albedo,
    Normal,
    Depth,
    Position,
    Irradiance,
    BentNormal,
    Mask,
    WorldNormal,
    Id,
    Thickness,
    Curvature,
    Material,
    Uv,
    Edges
  };

  /// Which occlusion buffer a pass reads: none, the one before the blur, or the one after it.
  enum class Occlusion { Unused, Raw, Filtered };

  /// How the samples of a pixel become one value.
  enum class Resolve {
    Colour,          ///< The samples are composited over the background, averaged and encoded.
    Mean,            ///< The samples are averaged, with no encoding.
    NearestSurface,  ///< Only samples on the nearest surface are averaged, so no point lies in mid-air.
    MostFrequent,    ///< The pixel takes the value that most of its samples have.
  };

  /// The range that errors are measured against when images are compared. With Ids, any difference counts as
  /// the largest possible error.
  enum class Range { ZeroToOne, SceneUnits, Ids };

  /// Whether a render, a bake or both can produce a pass.
  enum class Availability { RenderOnly, BakeOnly, RenderAndBake };

  const char* name;
  Quantity quantity;
  Occlusion occlusion = Occlusion::Unused;
  int channels;  ///< A pass with three channels gains an alpha channel over a transparent background.
  Resolve resolve = Resolve::Mean;
  Range range = Range::ZeroToOne;
  bool needsCpuDevice = false;
  Availability availability = Availability::RenderOnly;
  /// No GLSL shader computes the pass, so an EGL device's G-buffer is read back and shaded in C++.
  bool isShadedOnCpu = false;

  [[nodiscard]] constexpr bool holdsIds() const { return quantity == Quantity::Id; }

  /// Returns whether the pass needs to know the triangle at each sample. OpenGL's G-buffer does not store
  /// that, so such a pass is drawn by the cpu device, whichever device draws the other passes.
  [[nodiscard]] constexpr bool needsTriangleIds() const {
    return holdsIds() || quantity == Quantity::Material || quantity == Quantity::Uv;
  }

  /// Returns whether the pass holds data about the surface, and not its appearance. In such a pass, glass is
  /// opaque, like any other surface.
  [[nodiscard]] constexpr bool isGeometric() const {
    return occlusion == Occlusion::Unused && resolve != Resolve::Colour && quantity != Quantity::Edges;
  }
};

/// The properties of every pass, indexed by Pass.
inline constexpr auto kPasses = [] {
  using Quantity = PassInfo::Quantity;
  using Occlusion = PassInfo::Occlusion;
  using Resolve = PassInfo::Resolve;
  using Range = PassInfo::Range;
  using Availability = PassInfo::Availability;
  return std::to_array<PassInfo>({
      {.name = "lit",
       .quantity = Quantity::Light,
       .occlusion = Occlusion::Filtered,
       .channels = 3,
       .resolve = Resolve::Colour},
      {.name = "ao",
       .quantity = Quantity::Visibility,
       .occlusion = Occlusion::Filtered,
       .channels = 1,
       .availability = Availability::RenderAndBake},
      {.name = "ao-raw", .quantity = Quantity::Visibility, .occlusion = Occlusion::Raw, .channels = 1},
      {.name = "unoccluded", .quantity = Quantity::Light, .channels = 3, .resolve = Resolve::Colour},
      {.name = "split",
       .quantity = Quantity::Light,
       .occlusion = Occlusion::Filtered,
       .channels = 3,
       .resolve = Resolve::Colour},
      {.name = "albedo",
       .quantity = Quantity::Albedo,
       .channels = 3,
       .resolve = Resolve::Colour,
       .availability = Availability::RenderAndBake},
      {.name = "normal",
       .quantity = Quantity::Normal,
       .channels = 3,
       .availability = Availability::RenderAndBake},
      {.name = "depth",
       .quantity = Quantity::Depth,
       .channels = 1,
       .resolve = Resolve::NearestSurface,
       .range = Range::SceneUnits},
      {.name = "position",
       .quantity = Quantity::Position,
       .channels = 3,
       .resolve = Resolve::NearestSurface,
       .range = Range::SceneUnits},
      {.name = "irradiance",
       .quantity = Quantity::Irradiance,
       .occlusion = Occlusion::Filtered,
       .channels = 3,
       .resolve = Resolve::Colour,
       .needsCpuDevice = true,
       .availability = Availability::RenderAndBake},
      {.name = "bent-normal",
       .quantity = Quantity::BentNormal,
       .occlusion = Occlusion::Filtered,
       .channels = 3,
       .needsCpuDevice = true,
       .availability = Availability::RenderAndBake},
      {.name = "mask", .quantity = Quantity::Mask, .channels = 1, .isShadedOnCpu = true},
      {.name = "world-normal", .quantity = Quantity::WorldNormal, .channels = 3, .isShadedOnCpu = true},
      {.name = "object-id",
       .quantity = Quantity::Id,
       .channels = 3,
       .resolve = Resolve::MostFrequent,
       .range = Range::Ids},
      {.name = "material-id",
       .quantity = Quantity::Id,
       .channels = 3,
       .resolve = Resolve::MostFrequent,
       .range = Range::Ids},
      {.name = "thickness",
       .quantity = Quantity::Thickness,
       .occlusion = Occlusion::Filtered,
       .channels = 1,
       .needsCpuDevice = true,
       .availability = Availability::BakeOnly},
      {.name = "curvature",
       .quantity = Quantity::Curvature,
       .channels = 1,
       .needsCpuDevice = true,
       .availability = Availability::BakeOnly},
      {.name = "roughness", .quantity = Quantity::Material, .channels = 1},
      {.name = "metallic", .quantity = Quantity::Material, .channels = 1},
      {.name = "emission", .quantity = Quantity::Material, .channels = 3, .resolve = Resolve::Colour},
      {.name = "face-id",
       .quantity = Quantity::Id,
       .channels = 3,
       .resolve = Resolve::MostFrequent,
       .range = Range::Ids},
      {.name = "uv",
       .quantity = Quantity::Uv,
       .channels = 3,
       .resolve = Resolve::MostFrequent,
       .range = Range::SceneUnits},
      {.name = "edges", .quantity = Quantity::Edges, .channels = 1, .isShadedOnCpu = true},
  });
}();

constexpr const PassInfo& passInfo(Pass pass) {
  return kPasses.at(static_cast<std::size_t>(pass));
}

constexpr bool needsTriangleIds(Pass pass) {
  return passInfo(pass).needsTriangleIds();
}

}  // namespace ssao
