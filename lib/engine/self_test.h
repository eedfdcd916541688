// Checks an OpenGL device against the cpu device, for `ssao-render devices --test`.
#pragma once

#include "engine/engine.h"
#include "ssao/compare.h"

namespace ssao {

struct SelfTestResult {
  std::string name;
  /// The comparison with the cpu device at the default tolerance, or nothing if the device failed.
  std::optional<Comparison> comparison = {};
  std::string failure = {};  ///< The error message, if the device failed.
};

/// Renders a built-in scene with several settings that together use every shader except those of gtao, and
/// compares each picture with the cpu device's. `options` names the device to test. It needs Embree.
std::vector<SelfTestResult> runSelfTest(const EngineOptions& options);

}  // namespace ssao
