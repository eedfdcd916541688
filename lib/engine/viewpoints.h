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

inline constexpr double kDefaultFramesPerSecond = 12;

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

  // These members matter only if the views play a clip.
  bool hasCount = true;     ///< If not, the clip's length and the frame rate give the number of views.
  bool movesCamera = true;  ///< If not, all views have the camera of `base`.
  double framesPerSecond = kDefaultFramesPerSecond;

  /// Returns whether each view shows another time. That is so if the settings choose a clip but no time.
  [[nodiscard]] bool playsClip() const;

  /// Returns the views of a model, each with its camera, and with its time if they play a clip.
  [[nodiscard]] std::vector<Viewpoint> listViews(const Model& model) const;

  /// Returns the number of views, or nothing if it depends on the length of each model's clip.
  [[nodiscard]] std::optional<std::size_t> count() const {
    if (!cameras.empty()) return cameras.size();
    return hasCount || !playsClip() ? std::optional(distribution.count) : std::nullopt;
  }
  [[nodiscard]] Settings firstSettings() const {
    return buildSettings(base + (cameras.empty() ? Assignments() : cameras[0].camera));
  }
};

}  // namespace ssao
