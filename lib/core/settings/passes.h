#pragma once

#include <array>
#include <cstddef>

namespace ssao {

/// In the order of the rows below.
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
  Emission
};

/// All that the rest of the program knows about a pass.
struct PassInfo {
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
    Material
  };
  enum class Occlusion { Unused, Raw, Filtered };

  /// How the samples of a pixel become one value.
  enum class Resolve {
    Colour,          ///< Their mean over the background, in --encoding.
    Mean,            ///< Their mean as it is.
    NearestSurface,  ///< The mean of those on the nearest surface, so that no point lies in mid-air.
    MostFrequent,    ///< The value that most of them have.
  };

  /// What the full range is when images are compared. Any two ids are all of it apart.
  enum class Range { ZeroToOne, SceneUnits, Ids };

  enum class Availability { RenderOnly, BakeOnly, RenderAndBake };

  const char* name;
  Quantity quantity;
  Occlusion occlusion;
  int channels;  ///< Three gain an alpha over a transparent background.
  Resolve resolve;
  Range range;
  bool needsCpuDevice = false;
  Availability availability = Availability::RenderOnly;
  bool isShadedOnCpu = false;  ///< No shader has it, so an EGL device's G-buffer is read back.

  [[nodiscard]] constexpr bool holdsIds() const { return quantity == Quantity::Id; }

  /// OpenGL's G-buffer has none, so such a pass comes from the cpu device whatever draws the others.
  [[nodiscard]] constexpr bool needsTriangleIds() const {
    return holdsIds() || quantity == Quantity::Material;
  }

  /// Whether it tells of the model's shape, in which glass is as solid as the rest.
  [[nodiscard]] constexpr bool isGeometric() const {
    return occlusion == Occlusion::Unused && resolve != Resolve::Colour;
  }
};

inline constexpr auto kPasses = [] {
  using S = PassInfo::Quantity;
  using O = PassInfo::Occlusion;
  using R = PassInfo::Resolve;
  using M = PassInfo::Availability;
  constexpr auto kUnit = PassInfo::Range::ZeroToOne;
  constexpr auto kScene = PassInfo::Range::SceneUnits;
  return std::to_array<PassInfo>({
      {"lit", S::Light, O::Filtered, 3, R::Colour, kUnit},
      {"ao", S::Visibility, O::Filtered, 1, R::Mean, kUnit, false, M::RenderAndBake},
      {"ao-raw", S::Visibility, O::Raw, 1, R::Mean, kUnit},
      {"unoccluded", S::Light, O::Unused, 3, R::Colour, kUnit},
      {"split", S::Light, O::Filtered, 3, R::Colour, kUnit},
      {"albedo", S::Albedo, O::Unused, 3, R::Colour, kUnit, false, M::RenderAndBake},
      {"normal", S::Normal, O::Unused, 3, R::Mean, kUnit, false, M::RenderAndBake},
      {"depth", S::Depth, O::Unused, 1, R::NearestSurface, kScene},
      {"position", S::Position, O::Unused, 3, R::NearestSurface, kScene},
      {"irradiance", S::Irradiance, O::Filtered, 3, R::Colour, kUnit, true, M::RenderAndBake},
      {"bent-normal", S::BentNormal, O::Filtered, 3, R::Mean, kUnit, true, M::RenderAndBake},
      {"mask", S::Mask, O::Unused, 1, R::Mean, kUnit, false, M::RenderOnly, true},
      {"world-normal", S::WorldNormal, O::Unused, 3, R::Mean, kUnit, false, M::RenderOnly, true},
      {"object-id", S::Id, O::Unused, 3, R::MostFrequent, PassInfo::Range::Ids},
      {"material-id", S::Id, O::Unused, 3, R::MostFrequent, PassInfo::Range::Ids},
      {"thickness", S::Thickness, O::Filtered, 1, R::Mean, kUnit, true, M::BakeOnly},
      {"curvature", S::Curvature, O::Unused, 1, R::Mean, kUnit, true, M::BakeOnly},
      {"roughness", S::Material, O::Unused, 1, R::Mean, kUnit},
      {"metallic", S::Material, O::Unused, 1, R::Mean, kUnit},
      {"emission", S::Material, O::Unused, 3, R::Colour, kUnit},
  });
}();

constexpr const PassInfo& passInfo(Pass pass) {
  return kPasses.at(static_cast<std::size_t>(pass));
}

constexpr bool needsTriangleIds(Pass pass) {
  return passInfo(pass).needsTriangleIds();
}

}  // namespace ssao
