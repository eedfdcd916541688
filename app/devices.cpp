// The `devices` command, which lists the devices that can render, and optionally tests them.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "console.h"
#include "core/platform/standard_streams.h"
#include "core/platform/system.h"
#include "engine/self_test.h"
#include "render/pipeline/devices.h"
#include "ssao/error.h"
#include "workflows/compare/verdict.h"

namespace ssao::app {
namespace {

/// Prints what a bug report needs to know about the system, and returns it for --json.
Json describeSystem(Console& console) {
  std::vector<std::string> variables = gl::driverOverrides();
  for (const char* name : {"LIBGL_ALWAYS_SOFTWARE", "MESA_EXTENSION_OVERRIDE", "CUDA_VISIBLE_DEVICES",
                           "NVIDIA_DRIVER_CAPABILITIES"}) {
    if (const char* value = std::getenv(name))
      variables.push_back(fmt::format("{}={}", name, shellQuote(value)));
  }
  const std::string platform = operatingSystemName();
  console.result(fmt::format("ssao-render {} on {}", SSAO_VERSION, platform));
  for (const std::string& variable : variables) console.result(variable);
  return {{"version", SSAO_VERSION}, {"platform", platform}, {"environment", variables}};
}

/// Renders the test pictures on a device, prints a line for each, and adds the results to the device's JSON
/// `entry`. Returns whether all pictures match those of the cpu device.
bool testDevice(const gl::Device& device, Console& console, Json& entry) {
  std::vector<SelfTestResult> results;
  {
    const MutedStandardError muted(!console.mode.verbose);
    results = runSelfTest({std::to_string(device.index)});
  }
  bool passed = true;
  for (const auto& [name, comparison, failure] : results) {
    const bool matches = comparison && comparison->match;
    passed = passed && matches;
    console.result(fmt::format("    {} {}: {}", matches ? "ok    " : "FAILED", name,
                               comparison ? describeMetrics(*comparison) : failure));
    entry["tests"].push_back(
        {{"name", name},
         {"passed", matches},
         {comparison ? "comparison" : "message", comparison ? toJson(*comparison) : Json(failure)}});
  }
  return passed;
}

/// Returns whether this is an NVIDIA container without the `graphics` capability. NVIDIA's container runtime
/// mounts its OpenGL libraries only if that capability is requested.
bool lacksGraphicsCapability() {
  const char* capabilities = std::getenv("NVIDIA_DRIVER_CAPABILITIES");
  const auto given = split(capabilities != nullptr ? capabilities : "", ',');
  return std::getenv("NVIDIA_VISIBLE_DEVICES") != nullptr &&
         std::ranges::count(given, "graphics") + std::ranges::count(given, "all") == 0;
}

ExitCode runDevicesCommand(const Arguments& arguments, Console& console) {
  if (!arguments.operands().empty()) throw UsageError("devices takes no file");
  std::vector<gl::Device> devices;
  {
    const MutedStandardError muted(!console.mode.verbose);
    devices = listDevices();
  }
  const bool runsTests = arguments.isOn("test");
  if (runsTests && !devices.back().problem.empty())
    throw UsageError("--test compares with the cpu device, but " + devices.back().problem);
  Json document = runsTests ? Json{{"system", describeSystem(console)}} : Json::object();
  // The cpu device is last in the list, and is the default only if no other device is usable.
  std::vector<int> order = gl::countDevices() > 0 ? gl::automaticOrder() : std::vector<int>();
  order.push_back(devices.back().index);
  const auto chosen =
      std::ranges::find_if(order, [&](int index) { return devices.at(index).problem.empty(); });
  Json list = Json::array();
  bool passed = true;
  for (const gl::Device& device : devices) {
    if (!device.problem.empty()) {
      console.result(fmt::format("{}: unusable: {}", device.index, device.problem));
      list.push_back({{"index", device.index}, {"usable", false}, {"problem", device.problem}});
      continue;
    }
    const bool isDefault = chosen != order.end() && *chosen == device.index;
    const bool isCpu = device.renderer == kCpuDevice;
    // If EGL itself is missing, the problem that was printed above already includes this advice.
    if (isCpu && isDefault && gl::countDevices() > 0)
      console.warning("no usable OpenGL device. " + gl::driverAdvice());
    console.result(fmt::format("{}: {}, {}{}, {}, up to {} samples a side{}", device.index, device.renderer,
                               isCpu ? "" : "OpenGL ", device.version,
                               device.software ? "software" : "hardware", device.maxSize,
                               isDefault ? " (default)" : ""));
    list.push_back({{"index", device.index},
                    {"usable", true},
                    {"default", isDefault},
                    {"renderer", device.renderer},
                    {"version", device.version},
                    {"software", device.software},
                    {"max_size", device.maxSize}});
    if (runsTests && !isCpu) passed = testDevice(device, console, list.back()) && passed;
  }
  if (lacksGraphicsCapability() && std::ranges::all_of(devices, &gl::Device::software))
    console.note(
        "in an NVIDIA container, OpenGL reaches the GPU only with NVIDIA_DRIVER_CAPABILITIES=graphics");
  document["devices"] = list;
  if (runsTests) document["passed"] = passed;
  console.document(document);
  if (chosen == order.end()) throw DeviceError("no usable OpenGL device. " + gl::driverAdvice());
  return passed ? kDone : kDifferent;
}

}  // namespace

Command devicesCommand() {
  const std::vector<Flag> ownFlags = {
      {.name = "test",
       .help = "Test each EGL device against the cpu device. Both render a built-in scene, and any "
               "difference beyond the default tolerance is exit code 1",
       .group = "Testing"}};
  return {.name = "devices",
          .operands = "",
          .summary = "List the OpenGL (EGL) devices and the built-in cpu device",
          .flags = ownFlags + globalFlags(),
          .commonFlags = {{"test", "Compare each device's pictures with the cpu device's"},
                          {"verbose", "Also show the driver's own messages"},
                          {"json", "Print the result as JSON"}},
          .examples = {{"Find out why a device does not start", "devices --verbose"},
                       {"Print a report to attach to a bug", "devices --test"}},
          .run = runDevicesCommand};
}

}  // namespace ssao::app
