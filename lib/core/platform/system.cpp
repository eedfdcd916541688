#include "core/platform/system.h"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <cstdlib>

namespace ssao {

std::string operatingSystemName() {
  utsname names{};
  ::uname(&names);
  return fmt::format("{} {} {}", names.sysname, names.release, names.machine);
}

void setEnvironmentVariable(const char* name, const std::string& value, bool overwrite) {
  ::setenv(name, value.c_str(), overwrite ? 1 : 0);
}

}  // namespace ssao
