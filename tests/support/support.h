#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "core/settings/assignments.h"
#include "core/settings/load_settings.h"
#include "scene/model/model.h"
#include "ssao/ssao.h"

namespace ssao::test {

using ModelPtr = std::shared_ptr<const Model>;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// A fresh folder that is removed afterwards.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  std::filesystem::path write(const std::string& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::filesystem::path sourcePath(const std::string& name);

/// One of scenes/.
ModelPtr scene(const std::string& name);

ModelPtr modelFromText(std::string_view obj, const LoadSettings& settings = {});

/// "radius=0.5 ground=true" as assignments.
Assignments parse(std::string_view settings);

/// The same for the public classes.
Options optionsOf(std::string_view settings);

/// The settings that pick each device: EGL, and the cpu device if it is built.
std::vector<std::string> devices();

/// Calls `test` with each of the vector instruction sets that this machine has.
void onEverySimdTarget(const std::function<void()>& test);

/// Through real EGL with a context of its own, unless the settings hold "device=cpu". There is no
/// supersampling unless they ask for it.
Image render(const ModelPtr& model, std::string_view settings, SampleType type = SampleType::Float);

/// From 0 to 1 for bytes. `y` counts from the top.
float valueAt(const Image& image, int x, int y, int channel = 0);
std::vector<float> valuesOf(const Image& image);
double meanOf(const Image& image);

/// The share of the pixels that differ by more than `levels`.
double fractionBeyond(const Image& expected, const Image& actual, double levels);
double rmse(const Image& expected, const Image& actual);

/// The message of the ssao::Error that `action` throws; a test failure if it throws none.
std::string errorOf(const std::function<void()>& action);

/// Runs a RapidCheck property with a fixed seed.
#define CHECK_PROPERTY(...) \
  (setenv("RC_PARAMS", "seed=1 max_success=200", 0), ::ssao::test::expectHolds(rc::check(__VA_ARGS__)))

inline void expectHolds(bool holds) {
  EXPECT_TRUE(holds) << "the property does not hold";
}

inline constexpr const char* kRoomView = "eye=2.6,1.9,2.4 target=-0.8,0.8,-0.9 fov=50 ";

}  // namespace ssao::test
