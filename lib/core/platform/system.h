// The name of the operating system, and the environment variables of this process.
#pragma once

#include <string>

namespace ssao {

/// Returns the kernel's name, its release and the processor type, such as "Linux 6.1.0 x86_64".
std::string operatingSystemName();

/// Sets an environment variable. One that is already set keeps its value unless `overwrite` is true. It is
/// not thread-safe.
void setEnvironmentVariable(const char* name, const std::string& value, bool overwrite);

}  // namespace ssao
