#include "batch/views/data_set.h"

#include "base/text.h"
#include "render/description.h"

namespace ssao {
namespace {

/// But for a float's rounding.
bool isSameLens(const Json& one, const Json& other) {
  return one.size() == other.size() &&
         std::equal(one.begin(), one.end(), other.begin(), [](const Json& a, const Json& b) {
           return a.is_number_float()
                      ? std::abs(a.get<double>() - b.get<double>()) <= 3e-7 * std::abs(a.get<double>())
                      : a == b;
         });
}

}  // namespace

std::filesystem::path DataSet::fileOf(const std::string& view, Pass pass, const std::string& format) {
  const PassInfo& info = infoOf(pass);
  std::string extension = format;
  if (info.isGeometric() && format != "exr") extension = "png";
  if (info.range == PassInfo::Range::SceneUnits) extension = "exr";
  return std::filesystem::path(info.name) / (view + "." + extension);
}

bool DataSet::needsOneSample(Pass pass) {
  return infoOf(pass).range != PassInfo::Range::ZeroToOne;
}

void DataSet::add(const std::string& view, const Model& model, const Plan& plan) {
  if (frames_.empty()) {
    const glm::dvec3 up = upDirection(plan.settings.camera.up);
    (common_ = {{"up", {up.x, up.y, up.z}}}).update(describeValues(model, plan.settings));
  }
  const std::vector<Pass>& passes = plan.settings.output.passes;
  const Pass picture = std::count(passes.begin(), passes.end(), Pass::Lit) > 0 ? Pass::Lit : passes[0];
  Json& frame = frames_.emplace_back(Json{{"file_path", fileOf(view, picture, format_).string()}});
  for (const Pass pass : passes) {
    const std::string key =
        pass == Pass::Mask ? "mask_path" : replaceAll(infoOf(pass).name, "-", "_") + "_file_path";
    if (pass != Pass::Lit) frame[key] = fileOf(view, pass, format_).string();
  }
  frame.update(describePose(model, plan));
  lenses_.push_back(describeLens(model, plan));
}

std::string DataSet::transforms() const {
  // nerfstudio ignores the frames' lenses if there is one at the top.
  const bool hasOneLens = std::all_of(lenses_.begin(), lenses_.end(),
                                      [&](const Json& lens) { return isSameLens(lenses_[0], lens); });
  Json document = hasOneLens ? lenses_[0] : Json{{"camera_model", lenses_[0]["camera_model"]}};
  document.update(common_);
  document["frames"] = frames_;
  for (std::size_t i = 0; i < frames_.size() && !hasOneLens; ++i) document["frames"][i].update(lenses_[i]);
  return prettyJson(document);
}

}  // namespace ssao
