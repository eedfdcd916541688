#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "gl/context.h"
#include "gl/shader_sources.h"
#include "render/plan.h"
#include "render/rendering.h"

namespace ssao {

class Environment;
class Stages;
namespace gl {
class Programs;
}

struct PipelineOptions {
  std::string device = "auto";
  std::filesystem::path shaderFolder = {};

  /// Makes the EGL context, if it comes to that. A program may want to silence the driver meanwhile.
  std::function<std::unique_ptr<gl::Context>(const std::string& device)> startEgl =
      [](const std::string& choice) { return std::make_unique<gl::Context>(choice); };
};

/// Picks the device for each picture, starts it when it is first needed, and runs the stages on it. A call
/// leaves the thread's current EGL context as it found it. One thread at a time may use an object.
class Pipeline {
 public:
  /// Throws FileError for the shader folder.
  explicit Pipeline(PipelineOptions options = {});
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  /// Whether the options name a device, and do not leave it to the settings.
  [[nodiscard]] bool isPinned() const { return options_.device != "auto"; }

  /// Throws UsageError if the chosen device could never render with these settings. It starts no device.
  void check(const Settings& settings) const;

  /// Checks the settings, and starts the device for them. Gives its name. Throws DeviceError too, and
  /// FileError for the panorama.
  std::string prepare(const Settings& settings);

  /// Once: that "auto" found no OpenGL and took the cpu device, and why.
  std::optional<std::string> takeNotice() { return std::exchange(notice_, std::nullopt); }

  /// From now on, the cost of a stage leaves out compiling its shaders, for which it has to run twice.
  void keepCostsFair(bool fair) { fairCosts_ = fair; }

  /// The recipe that render() would put into the image.
  std::string recipeFor(const Model& model, const Plan& plan, Pass pass);

  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass, SampleType type);

 private:
  /// The flag that only an EGL device can serve, if there is one.
  [[nodiscard]] std::optional<std::string> needForEgl(const Settings& settings) const;

  /// The same for the cpu device.
  static std::optional<std::string> needForCpu(const Settings& settings);

  /// Null for none. The last one is kept.
  std::shared_ptr<const Environment> environmentFor(const Settings& settings);

  /// Null for the cpu device.
  const gl::Device* deviceFor(const Settings& settings, Pass pass);
  [[nodiscard]] Backend backendOn(const gl::Device* device, const Settings& settings) const;

  void startEgl();
  void stopEgl();

  PipelineOptions options_;
  gl::ShaderSources shaders_;
  bool wantsCpu_;
  bool fairCosts_ = false;
  std::optional<std::string> whyNoEgl_;
  bool fellBack_ = false;
  std::optional<std::string> notice_;
  std::unique_ptr<gl::Context> context_;
  std::unique_ptr<gl::Programs> programs_;
  std::unique_ptr<Stages> stages_;
  std::pair<std::string, std::shared_ptr<const Environment>> environment_;
};

}  // namespace ssao
