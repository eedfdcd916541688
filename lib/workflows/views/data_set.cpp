#include "workflows/views/data_set.h"

#include "core/base/text.h"
#include "engine/dataset_metadata.h"
#include "scene/geometry/aabb.h"

namespace ssao {
namespace {

/// Returns the keys that fit the model into the unit cube, which is the only region that instant-ngp learns.
/// instant-ngp moves a point p to p * scale + offset (nerf_loader.cu).
Json boundsForInstantNgp(const Placement& placement) {
  constexpr double kLongestSide = 0.9;  // Leaves a margin inside that cube.
  const glm::dvec3 extent = placement.boundsMax - placement.boundsMin;
  const double scale = kLongestSide / std::max({extent.x, extent.y, extent.z});
  const glm::dvec3 offset = 0.5 - placement.centre * scale;
  return {{"scale", scale}, {"offset", {offset.x, offset.y, offset.z}}, {"aabb_scale", 1}};
}

/// Returns whether two lenses are equal, apart from a relative difference of a few float ULPs.
bool isSameLens(const Json& one, const Json& other) {
  return one.size() == other.size() &&
         std::equal(one.begin(), one.end(), other.begin(), [](const Json& a, const Json& b) {
           return a.is_number_float()
                      ? std::abs(a.get<double>() - b.get<double>()) <= 3e-7 * std::abs(a.get<double>())
                      : a == b;
         });
}

}  // namespace

std::filesystem::path DataSet::imagePath(const std::string& view, Pass pass, const std::string& format,
                                         DepthFormat depthFormat) {
  const PassInfo& info = passInfo(pass);
  std::string extension = format;
  if (info.isGeometric() && format != "exr") extension = "png";
  if (info.range == PassInfo::Range::SceneUnits) extension = "exr";
  if (pass == Pass::Depth) extension = DepthEncoding{depthFormat}.extension();
  return std::filesystem::path(info.name) / (view + "." + extension);
}

void DataSet::add(const std::string& view, const Model& model, const Plan& plan) {
  const Placement placement = plan.settings.output.normalize ? model.placement.normalised() : model.placement;
  maxDistance_ = std::max(maxDistance_, Aabb{placement.boundsMin, placement.boundsMax}.maxDistanceFrom(
                                            placement.toFileSpace(plan.camera.eye)));
  if (frames_.empty()) {
    const glm::dvec3 up = upDirection(plan.settings.camera.up);
    (common_ = {{"up", {up.x, up.y, up.z}}}).update(describeValues(model, plan.settings));
    common_.update(boundsForInstantNgp(placement));
  }
  const std::vector<Pass>& passes = plan.settings.output.passes;
  const Pass mainPass = std::count(passes.begin(), passes.end(), Pass::Lit) > 0 ? Pass::Lit : passes[0];
  Json& frame =
      frames_.emplace_back(Json{{"file_path", imagePath(view, mainPass, format_, depthFormat_).string()}});
  for (const Pass pass : passes) {
    const std::string key =
        pass == Pass::Mask ? "mask_path" : replaceAll(passInfo(pass).name, "-", "_") + "_file_path";
    if (pass != Pass::Lit) frame[key] = imagePath(view, pass, format_, depthFormat_).string();
    if (pass == Pass::Depth && depthFormat_ == DepthFormat::Png16) frame["depth_path"] = Json(frame[key]);
  }
  if (plan.settings.load.time) frame["time"] = *plan.settings.load.time;
  frame.update(describePose(model, plan));
  lenses_.push_back(describeLens(model, plan));
}

std::string DataSet::formatTransforms() const {
  // nerfstudio ignores the frames' lenses if there is one at the top.
  const bool hasOneLens = std::all_of(lenses_.begin(), lenses_.end(),
                                      [&](const Json& lens) { return isSameLens(lenses_[0], lens); });
  Json document = hasOneLens ? lenses_[0] : Json{{"camera_model", lenses_[0]["camera_model"]}};
  document.update(common_);
  if (depthFormat_ != DepthFormat::Exr) document["depth_unit_scale_factor"] = depthEncoding().factor;
  if (depthFormat_ == DepthFormat::Png16) document["integer_depth_scale"] = depthEncoding().factor;
  document["frames"] = frames_;
  for (std::size_t i = 0; i < frames_.size() && !hasOneLens; ++i) document["frames"][i].update(lenses_[i]);
  return prettyJson(document);
}

}  // namespace ssao
