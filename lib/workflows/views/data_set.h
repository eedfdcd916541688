// The layout of the folder that `views` writes: the names of its images, and its transforms.json.

#pragma once

#include <nlohmann/json.hpp>

#include "core/base/json.h"
#include "render/pipeline/plan.h"
#include "workflows/views/depth_file.h"

namespace ssao {

inline constexpr const char* kTransformsFile = "transforms.json";

/// Collects the cameras of a model's views, and builds a transforms.json for nerfstudio and instant-ngp.
class DataSet {
 public:
  /// Returns the path of a view's image, relative to the folder. `format` is the preferred extension. Passes
  /// that it would damage get PNG or EXR instead, and depth follows `depthFormat`.
  static std::filesystem::path imagePath(const std::string& view, Pass pass, const std::string& format,
                                         DepthFormat depthFormat);

  DataSet(std::string format, DepthFormat depthFormat)
      : format_(std::move(format)), depthFormat_(depthFormat) {}

  void add(const std::string& view, const Model& model, const Plan& plan);

  /// Returns an encoding that fits the depths of all the views. Call it after the last add().
  [[nodiscard]] DepthEncoding depthEncoding() const {
    return DepthEncoding::choose(depthFormat_, maxDistance_);
  }
  /// Returns the text of transforms.json. Call it after the last add().
  [[nodiscard]] std::string formatTransforms() const;

 private:
  std::string format_;
  DepthFormat depthFormat_;
  double maxDistance_ = 0;  ///< The greatest distance from any camera to a corner of the model's bounds.
  Json common_;             ///< The top-level keys that do not depend on the view.
  std::vector<Json> lenses_;
  std::vector<Json> frames_;
};

}  // namespace ssao
