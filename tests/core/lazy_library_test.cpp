// Tests the errors of LazyLibrary.

#include "core/platform/lazy_library.h"

#include <gmock/gmock.h>

#include "support/support.h"

namespace ssao::test {
namespace {

std::string loadingError(const TempFolder& folder) {
  return errorOf([&] { const LazyLibrary library("libssao-absent.so.1", (folder / "lib").c_str()); });
}

TEST(LazyLibrary, AMissingLibraryIsNamedWithoutThePlacesThatWereTried) {
  const TempFolder folder;
  EXPECT_THAT(loadingError(folder), testing::StartsWith("libssao-absent.so.1 cannot be loaded; install it"));
  EXPECT_THAT(loadingError(folder), testing::Not(testing::HasSubstr("cannot open")));
}

TEST(LazyLibrary, ADamagedLibraryIsNamedWithTheLoadersReason) {
  const TempFolder folder;
  folder.write("lib/libssao-absent.so.1", "cut short");
  EXPECT_THAT(loadingError(folder), testing::HasSubstr("/lib/libssao-absent.so.1: file too short"));
}

}  // namespace
}  // namespace ssao::test
