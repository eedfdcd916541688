#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "console.h"
#include "process.h"
#include "render/devices.h"
#include "ssao/error.h"

namespace ssao::app {
namespace {

ExitCode runDevicesCommand(const Arguments& arguments, Console& console) {
  if (!arguments.operands().empty()) throw UsageError("devices takes no file");
  std::vector<gl::Device> devices;
  {
    const MutedStandardError muted(!console.mode.verbose);
    devices = listDevices();
  }
  Json list = Json::array();
  bool found = false;
  for (const gl::Device& device : devices) {
    if (!device.problem.empty()) {
      console.result(fmt::format("{}: unusable: {}", device.index, device.problem));
      list.push_back({{"index", device.index}, {"usable", false}, {"problem", device.problem}});
      continue;
    }
    const bool isDefault = !std::exchange(found, true);
    const bool isCpu = device.renderer == kCpuDevice;
    // Where EGL itself is missing, the problem comes with its advice.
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
  }
  console.document({{"devices", list}});
  if (!found) throw DeviceError("no usable OpenGL device. " + gl::driverAdvice());
  return kDone;
}

}  // namespace

Command devicesCommand() {
  return {"devices",
          "",
          "List the EGL devices, and the cpu device",
          commonFlags(),
          {{"With the driver's own messages", "devices --verbose"}},
          runDevicesCommand};
}

}  // namespace ssao::app
