// bin/ssao-render of the archive. It is linked statically, and starts libexec/ssao-render with the system's C
// and C++ libraries where those are new enough, as the system's OpenGL driver needs. Elsewhere it uses the
// copies in runtime/.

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

/// Empty if there is no such file.
std::string realPath(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> real(realpath(path.c_str(), nullptr), std::free);
  return real ? real.get() : "";
}

/// The folder above bin/. There may be no /proc, and the command may be a link.
std::string topFolder() {
  std::string path = realPath("/proc/self/exe");
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  if (path.empty()) path = realPath(reinterpret_cast<const char*>(getauxval(AT_EXECFN)));
  for (int level = 0; level < 2; ++level) path.erase(std::min(path.rfind('/'), path.size()));
  return path;
}

/// The whole number that follows `prefix`, or 0.
int numberAfter(const std::string& text, std::string_view prefix) {
  const std::size_t position = text.find(prefix);
  return position == std::string::npos ? 0 : std::atoi(text.c_str() + position + prefix.size());
}

/// N of glibc 2.N, as the loader's --version would print it. It is 0 before 2.33, and for any other libc.
int glibcMinorVersion(const std::string& loader) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(loader.c_str(), "rb"), std::fclose);
  std::string bytes(file ? 1U << 19U : 0, '\0');
  if (file) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  return numberAfter(bytes, " release version 2.");
}

/// N of libstdc++.so.6.0.N.
int libstdcxxVersionIn(const std::string& folder) {
  return numberAfter(realPath(folder + "/libstdc++.so.6"), "libstdc++.so.6.0.");
}

/// runtime/needs holds those two numbers for the program and its libraries.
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
    // Code pages, and the upper and lower case of letters beyond ASCII, are files of glibc's own version.
    setenv("GCONV_PATH", (runtime + "/gconv").c_str(), 1);
    setenv("LOCPATH", (runtime + "/locale").c_str(), 1);
    // $ORIGIN stands for libexec/, since the name of the top folder may hold the list's separators.
    words.insert(words.begin(), {runtime + "/ld.so", "--library-path", "$ORIGIN/../runtime"});
  }
  words.insert(words.end(), argv + std::min(argc, 1), argv + argc);
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  execv(pointers[0], pointers.data());
  std::fprintf(stderr,
               "ssao-render: error: cannot start '%s': %s; keep the archive's folders together, and link to "
               "bin/ssao-render in place of copying it\n",
               pointers[0], std::strerror(errno));
  return 4;
}
