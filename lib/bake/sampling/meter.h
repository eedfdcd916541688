#pragma once

#include <variant>

#include "bake/sampling/curvature.h"
#include "bake/sampling/lightmap.h"
#include "bake/sampling/projection.h"
#include "core/settings/settings.h"
#include "scene/materials/paint.h"

namespace ssao::bake {

/// What a model's textures need besides the passes. A finish has roughness in green and metal in blue.
enum class Extra { OwnAlpha, Coverage, Finish, Emission };

using Quantity = std::variant<Pass, Extra>;

int channelsOf(const Quantity& quantity);

/// The brightest emission of the model, and at least 1. Extra::Emission is divided by it, so that it fits a
/// PNG.
float emissionStrengthOf(const Model& model);

/// Whether it takes random rays, and so has noise.
bool isTraced(const Quantity& quantity);

/// Measures any quantity for places of a model: there, or where they lead on a detailed model.
class Meter {
 public:
  /// The models must outlive it. `detail` may have none. Throws SceneError as a Projection does.
  Meter(const Model& model, const Detail& detail, const Settings& settings);

  /// Of the model that the places lie on.
  [[nodiscard]] const Gauge& target() const { return own_; }

  /// In the file's units; nothing without a detailed model.
  [[nodiscard]] std::optional<double> cage() const;

  /// That of the panorama's file, once irradiance is prepared.
  [[nodiscard]] std::string panoramaHash() const { return lightmap_ ? lightmap_->hash() : ""; }

  /// Must come before a quantity is measured over a set of UVs.
  void prepare(const Quantity& quantity, std::size_t uvSet);

  /// From any thread. Colours are linear, and normals in the tangent space of those UVs.
  [[nodiscard]] std::vector<Measure> measure(std::span<const Site> sites, const Quantity& quantity,
                                             VisibilityParams params) const;

 private:
  [[nodiscard]] const Gauge& source() const { return detail_ ? *detail_ : own_; }
  [[nodiscard]] glm::vec3 turnedBack(const glm::vec3& direction) const {
    return projection_ ? projection_->turnedBack(direction) : direction;
  }

  /// `found` is the place on the source that `site` leads to.
  [[nodiscard]] glm::vec3 read(const Site& site, const Site& found, const Quantity& quantity,
                               float radius) const;
  [[nodiscard]] glm::vec3 inTangentSpace(const Site& site, const glm::vec3& normal) const;

  [[nodiscard]] std::vector<Measure> trace(std::span<const Site> found, Pass pass,
                                           const VisibilityParams& params) const {
    return pass == Pass::Irradiance ? lightmap_->measure(found, params)
                                    : source().measure(found, pass, params);
  }

  Settings settings_;
  float emissionStrength_ = 1;
  glm::mat3 toSky_;
  Gauge own_;
  std::optional<Gauge> detail_;
  std::optional<Projection> projection_;
  std::unique_ptr<Mipmaps> mipmaps_;
  std::unique_ptr<Curvature> curvature_;
  std::unique_ptr<Lightmap> lightmap_;
  std::optional<std::size_t> uvSetOfTangents_;
  Buffer<glm::vec4> tangents_;  ///< For each corner.
};

}  // namespace ssao::bake
