#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "gl/context.h"
#include "render/plan.h"
#include "render/rendering.h"

namespace ssao {

class Stages;
namespace gl {
class Programs;
}

struct PipelineOptions {
  std::string device = "auto";
  std::filesystem::path shaderFolder;
};

/// Joins the stages, and keeps the last result of each until a changed setting reaches it. A call leaves the
/// thread's current EGL context as it found it. One thread at a time may use an object.
class Pipeline {
 public:
  /// Throws DeviceError, or FileError for the shader folder.
  explicit Pipeline(const PipelineOptions& options = {});
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  [[nodiscard]] const gl::Device& device() const { return context_->device(); }

  /// From now on, a stage that had to compile a shader runs twice, so that its cost is that of the second
  /// run.
  void keepCostsFair(bool fair) { fairCosts_ = fair; }

  /// Gl or Cpu. Throws UsageError if this pipeline cannot render with these settings.
  [[nodiscard]] Backend backendFor(const Settings& settings) const;

  /// The recipe that render() would put into the image.
  [[nodiscard]] std::string recipeFor(const Model& model, const Plan& plan, Pass pass) const;

  Rendering render(const std::shared_ptr<const Model>& model, const Plan& plan, Pass pass, SampleType type);

 private:
  void start();
  void stop();

  PipelineOptions options_;
  bool fairCosts_ = false;
  std::unique_ptr<gl::Context> context_;
  std::unique_ptr<gl::Programs> programs_;
  std::unique_ptr<Stages> stages_;
};

}  // namespace ssao
