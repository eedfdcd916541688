#pragma once

#include <string>
#include <vector>

#include "core/settings/assignments.h"
#include "core/settings/settings.h"
#include "core/settings/syntax.h"
#include "scene/model/model.h"

namespace ssao {

inline constexpr int kMaxViews = 100'000;

inline constexpr const char* kDefaultViewSize = "512x512";

enum class ViewLayout { Orbit, Hemisphere, Sphere };

const Syntax<ViewLayout>& viewLayoutSyntax();

/// A camera, as the settings that put it in place; so an image's recipe repeats it.
struct Viewpoint {
  std::string name;  ///< The stem of its files.
  Assignments camera;
};

/// "0007", or more digits if there are that many views.
std::string formatViewNumber(std::size_t index, std::size_t count);

struct ViewDistribution {
  ViewLayout layout = ViewLayout::Orbit;
  int count = 36;
  double jitter = 0;  ///< The most degrees by which an angle is off.

  /// The first view has the azimuth of the settings, and an orbit has their elevation.
  [[nodiscard]] std::vector<Viewpoint> placeAround(const Model& model, const Settings& settings) const;
};

struct ViewsRequest {
  Assignments base;
  ViewDistribution distribution;
  std::vector<Viewpoint> cameras;  ///< If there are any, they take the place of the spread.

  [[nodiscard]] std::size_t count() const { return cameras.empty() ? distribution.count : cameras.size(); }
  [[nodiscard]] Settings firstSettings() const {
    return buildSettings(base + (cameras.empty() ? Assignments() : cameras[0].camera));
  }
};

}  // namespace ssao
