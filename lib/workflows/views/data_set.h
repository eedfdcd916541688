#pragma once

#include <nlohmann/json.hpp>

#include "core/base/json.h"
#include "render/pipeline/plan.h"
#include "workflows/views/depth_file.h"

namespace ssao {

inline constexpr const char* kTransformsFile = "transforms.json";

/// A folder of views: the names of its images, and its transforms.json.
class DataSet {
 public:
  /// From the folder. `format` is the extension of the passes that allow a choice.
  static std::filesystem::path imagePath(const std::string& view, Pass pass, const std::string& format,
                                         DepthFormat depthFormat);

  DataSet(std::string format, DepthFormat depthFormat)
      : format_(std::move(format)), depthFormat_(depthFormat) {}

  void add(const std::string& view, const Model& model, const Plan& plan);

  // These two need all views.
  [[nodiscard]] DepthEncoding depthEncoding() const {
    return DepthEncoding::choose(depthFormat_, maxDistance_);
  }
  [[nodiscard]] std::string formatTransforms() const;

 private:
  std::string format_;
  DepthFormat depthFormat_;
  double maxDistance_ = 0;  ///< From a camera to a corner of the model's bounds.
  Json common_;
  std::vector<Json> lenses_;
  std::vector<Json> frames_;
};

}  // namespace ssao
