#include "support/support.h"

#include <hwy/targets.h>

#include <numeric>

#include "core/base/text.h"
#include "core/image/pixels.h"
#include "core/platform/write_file.h"
#include "engine/engine.h"
#include "formats/load.h"
#include "ssao/compare.h"

namespace ssao::test {

void onEverySimdTarget(const std::function<void()>& test) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    test();
  }
  hwy::SetSupportedTargetsForTest(0);
}

TempFolder::TempFolder() {
  std::string name = std::filesystem::temp_directory_path() / "ssao-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path TempFolder::write(const std::string& name, std::string_view bytes) const {
  writeFile(path_ / name, bytes);
  return path_ / name;
}

std::filesystem::path sourcePath(const std::string& name) {
  return std::filesystem::path(SSAO_SOURCE_DIR) / name;
}

ModelPtr scene(const std::string& name) {
  return loadModel(sourcePath("scenes/" + name + ".obj"), {});
}

ModelPtr modelFromText(std::string_view obj, const LoadSettings& settings) {
  return loadModel(FileBytes(obj.begin(), obj.end()), sourcePath("tests/formats/cases/text.obj"), settings);
}

Mesh& editMesh(Model& model) {
  const auto copy = std::make_shared<Mesh>(model.mesh());
  model.instances[0].mesh = copy;
  return *copy;
}

Assignments parse(std::string_view settings) {
  Assignments assignments;
  for (const std::string_view word : split(settings, ' ')) {
    const auto sides = split(word, '=');
    if (!word.empty()) assignments.push_back({std::string(sides.at(0)), std::string(sides.at(1))});
  }
  return assignments;
}

/// Returns the index of the default EGL device. Naming it makes a test fail on a machine without OpenGL,
/// where "auto" would fall back to the cpu device.
static std::string firstEglDevice() {
  static const std::string kIndex = std::to_string(gl::Context().device().index);
  return kIndex;
}

Options optionsOf(std::string_view settings) {
  Options options;
  for (const auto& [name, value] : parse(settings)) options.set(name, value);
  return options;
}

std::vector<std::string> devices() {
#ifdef SSAO_EMBREE_VERSION
  return {" ", " device=cpu "};
#else
  return {" "};
#endif
}

Image render(const ModelPtr& model, std::string_view settings, SampleType type) {
  Assignments given = parse("size=160x120 supersample=1") + parse(settings);
  const bool onCpu = std::erase(given, Assignment{"device", "cpu"}) > 0;
  const Settings built = buildSettings(given);
  Engine engine({onCpu ? "cpu" : firstEglDevice()});
  return engine.render(model, engine.plan(*model, built), built.output.passes[0], type).image;
}

float valueAt(const Image& image, int x, int y, int channel) {
  const std::size_t index = (static_cast<std::size_t>(y) * image.width + x) * image.channels + channel;
  if (const auto* bytes = std::get_if<Image::Bytes>(&image.samples))
    return static_cast<float>(bytes->at(index)) / 255;
  return std::get<Image::Floats>(image.samples).at(index);
}

std::vector<float> valuesOf(const Image& image) {
  return std::get<Image::Floats>(convertSamples(image, SampleType::Float).samples);
}

double meanOf(const Image& image) {
  const std::vector<float> values = valuesOf(image);
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double fractionBeyond(const Image& expected, const Image& actual, double levels) {
  const Comparison comparison = compare(expected, actual, {levels, 0, 0});
  return comparison.sameSize ? comparison.percentBeyond / 100 : 1;
}

double rmse(const Image& expected, const Image& actual) {
  const Comparison comparison = compare(expected, actual);
  return comparison.sameSize ? comparison.rmse / 255 : 1;
}

std::string errorOf(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  ADD_FAILURE() << "no error was thrown";
  return {};
}

}  // namespace ssao::test
