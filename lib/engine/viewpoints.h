// The cameras of the `views` command: an orbit, a hemisphere or a sphere around the model, or a given list.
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

/// Returns the parser for the value of --layout.
const Syntax<ViewLayout>& viewLayoutSyntax();

/// One camera, expressed as the settings that place it, so that an image's recipe can reproduce it.
struct Viewpoint {
  std::string name;  ///< The stem of the view's file names.
  Assignments camera;
};

/// Formats an index with leading zeros, as in "0007". It uses more than four digits if `count` needs them.
std::string formatViewNumber(std::size_t index, std::size_t count);

/// How generated cameras are spread around the model.
struct ViewDistribution {
  ViewLayout layout = ViewLayout::Orbit;
  int count = 36;
  double jitter = 0;  ///< The largest random change to each angle, in degrees.

  /// Returns the cameras. The first has the azimuth that `settings` gives. In an orbit, all have the
  /// elevation that it gives.
  [[nodiscard]] std::vector<Viewpoint> placeAround(const Model& model, const Settings& settings) const;
};

struct ViewsRequest {
  Assignments base;  ///< The settings that all views share.
  ViewDistribution distribution;
  std::vector<Viewpoint> cameras;  ///< Explicit cameras. If there are any, `distribution` is ignored.

  [[nodiscard]] std::size_t count() const { return cameras.empty() ? distribution.count : cameras.size(); }
  [[nodiscard]] Settings firstSettings() const {
    return buildSettings(base + (cameras.empty() ? Assignments() : cameras[0].camera));
  }
};

}  // namespace ssao
