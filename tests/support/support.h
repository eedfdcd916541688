// Helpers for the C++ tests: temporary folders, test models, rendering from a string of settings, and
// measuring images.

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

/// A new temporary folder, which is removed with its contents on destruction.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  /// Writes a file into the folder, and returns its path.
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

/// Returns the absolute path of a file in the repository.
std::filesystem::path sourcePath(const std::string& name);

/// Loads scenes/NAME.obj.
ModelPtr scene(const std::string& name);

/// Loads a model from OBJ text. Material libraries are looked up in tests/formats/cases.
ModelPtr modelFromText(std::string_view obj, const LoadSettings& settings = {});

/// Gives a flat model a copy of its mesh, and returns that copy for the test to change.
Mesh& editMesh(Model& model);

/// Parses space-separated settings, such as "radius=0.5 ground=true".
Assignments parse(std::string_view settings);

/// Parses space-separated settings into the public API's Options.
Options optionsOf(std::string_view settings);

/// Returns the settings that select each device: EGL, and then the cpu device if it is built.
std::vector<std::string> devices();

/// Calls `test` once for each SIMD instruction set that this machine supports.
void onEverySimdTarget(const std::function<void()>& test);

/// Renders the first pass of `settings` with a new engine. It uses a real EGL context, unless the settings
/// include "device=cpu". The defaults are 160x120 pixels and no supersampling.
Image render(const ModelPtr& model, std::string_view settings, SampleType type = SampleType::Float);

/// Returns one channel of a pixel, with bytes scaled to the range from 0 to 1. `y` counts from the top.
float valueAt(const Image& image, int x, int y, int channel = 0);
std::vector<float> valuesOf(const Image& image);
double meanOf(const Image& image);

/// Returns the fraction of pixels that differ by more than `levels` out of 255.
double fractionBeyond(const Image& expected, const Image& actual, double levels);
/// Returns the root-mean-square error, on a scale from 0 to 1.
double rmse(const Image& expected, const Image& actual);

/// Returns the message of the ssao::Error that `action` throws. The test fails if it throws none.
std::string errorOf(const std::function<void()>& action);

/// Runs a RapidCheck property with a fixed seed.
#define CHECK_PROPERTY(...) \
  (setenv("RC_PARAMS", "seed=1 max_success=200", 0), ::ssao::test::expectHolds(rc::check(__VA_ARGS__)))

inline void expectHolds(bool holds) {
  EXPECT_TRUE(holds) << "the property does not hold";
}

/// The settings of a camera inside scenes/room.obj.
inline constexpr const char* kRoomView = "eye=2.6,1.9,2.4 target=-0.8,0.8,-0.9 fov=50 ";

}  // namespace ssao::test
