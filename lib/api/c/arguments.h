#pragma once

#include <map>
#include <span>

#include "core/settings/assignments.h"
#include "formats/format.h"
#include "ssao/ssao_c.h"

// From C's arguments to ours. Each of these copies, and throws UsageError for what does not fit.

namespace ssao::capi {

/// A job's options. What is left once it has taken its own are settings.
class OptionList {
 public:
  explicit OptionList(const char* const* options);

  /// Removes the option, and gives its last value.
  std::optional<std::string> take(std::string_view name);

  [[nodiscard]] const Assignments& rest() const { return rest_; }

  /// With the contents of config files in their places. Throws FileError for those.
  [[nodiscard]] Assignments settings() const;

 private:
  Assignments rest_;
};

std::filesystem::path toCheckedPath(const char* file);

/// Named arrays, of which each must be taken.
class ArrayList {
 public:
  ArrayList(const ssao_array* arrays, std::size_t count);

  /// Null if there is none.
  const ssao_array* take(std::string_view name);

  void checkAllTaken() const;

 private:
  std::map<std::string, const ssao_array*, std::less<>> arrays_;
};

Image copyToImage(const ssao_array* array);

/// See ssao_load_arrays().
FileContents copyToContents(ArrayList arrays);

}  // namespace ssao::capi
