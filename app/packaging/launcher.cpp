// The launcher that the archive has as bin/ssao-render. It is linked statically, and starts the real program,
// libexec/ssao-render. It uses the system's C and C++ libraries if they are new enough, because the system's
// OpenGL driver needs them. Otherwise it uses the copies in runtime/.

#include <sys/auxv.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace {

#ifdef __aarch64__
constexpr const char* kLoader = "/lib/ld-linux-aarch64.so.1";
constexpr const char* kMultiarch = "/usr/lib/aarch64-linux-gnu";
#else
constexpr const char* kLoader = "/lib64/ld-linux-x86-64.so.2";
constexpr const char* kMultiarch = "/usr/lib/x86_64-linux-gnu";
#endif

/// Returns the absolute path with all links resolved, or an empty string if there is no such file.
std::string realPath(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> real(realpath(path.c_str(), nullptr), std::free);
  return real ? real.get() : "";
}

/// Returns the archive's folder, which is the one above bin/. It works without /proc, and when the command is
/// a link.
std::string topFolder() {
  std::string path = realPath("/proc/self/exe");
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  if (path.empty()) path = realPath(reinterpret_cast<const char*>(getauxval(AT_EXECFN)));
  for (int level = 0; level < 2; ++level) path.erase(std::min(path.rfind('/'), path.size()));
  return path;
}

/// Returns the integer that follows the first `prefix` in the text, or 0 if there is none.
int numberAfter(const std::string& text, std::string_view prefix) {
  const std::size_t position = text.find(prefix);
  return position == std::string::npos ? 0 : std::atoi(text.c_str() + position + prefix.size());
}

/// Returns the N of glibc 2.N, or 0 for any other C library. Up to 2.33 the loader is a link to ld-2.N.so,
/// and later ones hold the text that their --version prints.
int glibcMinorVersion(const std::string& loader) {
  if (const int named = numberAfter(realPath(loader), "/ld-2."); named > 0) return named;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(loader.c_str(), "rb"), std::fclose);
  std::string bytes(file ? 1U << 19U : 0, '\0');
  if (file) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  return numberAfter(bytes, " release version 2.");
}

/// Returns the N of libstdc++.so.6.0.N in a folder, or 0 if it is not there.
int libstdcxxVersionIn(const std::string& folder) {
  return numberAfter(realPath(folder + "/libstdc++.so.6"), "libstdc++.so.6.0.");
}

/// Compares the system's glibc and libstdc++ with the two version numbers in runtime/needs, which are the
/// oldest that the program and its libraries accept.
bool areSystemLibrariesNewEnough(const std::string& runtime) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen((runtime + "/needs").c_str(), "r"),
                                                             std::fclose);
  int glibc = INT_MAX;
  int libstdcxx = INT_MAX;
  return file && std::fscanf(file.get(), "%d %d", &glibc, &libstdcxx) == 2 &&
         glibcMinorVersion(kLoader) >= glibc &&
         std::max({libstdcxxVersionIn(kMultiarch), libstdcxxVersionIn("/usr/lib64"),
                   libstdcxxVersionIn("/usr/lib")}) >= libstdcxx;
}

}  // namespace

int main(int argc, char** argv) {
  const std::string top = topFolder();
  const std::string runtime = top + "/runtime";
  std::vector<std::string> words = {top + "/libexec/ssao-render"};
  if (!areSystemLibrariesNewEnough(runtime)) {
    // glibc reads the case of letters beyond ASCII from a file that must match its version.
    setenv("LOCPATH", (runtime + "/locale").c_str(), 1);
    // $ORIGIN stands for libexec/. The full path is avoided because it may contain the characters that
    // separate the entries of this list.
    words.insert(words.begin(), {runtime + "/ld.so", "--library-path", "$ORIGIN/../runtime"});
  }
  words.insert(words.end(), argv + std::min(argc, 1), argv + argc);
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  execv(pointers[0], pointers.data());
  std::fprintf(stderr,
               "ssao-render: error: cannot start '%s': %s; keep the archive's folders together, and link to "
               "bin/ssao-render instead of copying it\n",
               pointers[0], std::strerror(errno));
  return 4;  // The exit code for "no usable device".
}
