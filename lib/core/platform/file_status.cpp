#include "core/platform/file_status.h"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <climits>

namespace ssao {

static_assert(kMaxPathBytes == PATH_MAX && kMaxFileNameBytes == NAME_MAX);

bool isReadableFile(const std::filesystem::path& file) {
  return ::access(file.c_str(), R_OK) == 0;
}

bool isExecutableFile(const std::filesystem::path& file) {
  return ::access(file.c_str(), X_OK) == 0;
}

std::string fileChangeStamp(const std::filesystem::path& file) {
  struct stat status {};
  if (::stat(file.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  return fmt::format("{} {} {} {}.{}", status.st_dev, status.st_ino, status.st_size, status.st_mtim.tv_sec,
                     status.st_mtim.tv_nsec);
}

}  // namespace ssao
