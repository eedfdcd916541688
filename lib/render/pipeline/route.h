#pragma once

#include <optional>
#include <string>

#include "core/settings/values.h"
#include "render/pipeline/stage_backends.h"
#include "ssao/image.h"

// Where each stage runs. These are pure functions of the settings table's column for devices.

namespace ssao {

/// Of the flags in some settings, the first that each kind of device alone can serve.
struct DeviceRequirements {
  std::optional<std::string> openGl;
  std::optional<std::string> cpuDevice;
  bool cpuLighting = false;
};

/// `hasShaderFolder` is for --shader-dir, which is no setting.
DeviceRequirements findDeviceRequirements(const Settings& settings, bool hasShaderFolder);

/// What makes the image from the G-buffer and the occlusion.
enum class Pipeline { Glsl, BlinnPhong, Pbr, Channel, Ids, BentNormals, Paths, Materials };

struct Route {
  bool onEgl = false;              ///< Else the cpu device draws the model.
  Backend backend = Backend::Cpu;  ///< Of the occlusion and its filter: Gl or Cpu.
  bool isPbr = false;
  bool shadesBytesOnCpu = true;  ///< That is several times sooner than on llvmpipe.
  bool tracesPaths = false;

  [[nodiscard]] Route forPass(Pass pass) const {
    return needsTriangleIds(pass) ? Route{.isPbr = isPbr} : *this;
  }

  [[nodiscard]] Pipeline pipelineFor(Pass pass, SampleType type) const;

  /// Where the stages of this pass run. Call it on the result of forPass().
  [[nodiscard]] StageBackends backendsFor(Pass pass, SampleType type, Blur blur) const;
};

enum class DeviceKind { Cpu, SoftwareGl, Gpu };

Route chooseRoute(DeviceKind device, const Settings& settings, bool hasShaderFolder);

}  // namespace ssao
