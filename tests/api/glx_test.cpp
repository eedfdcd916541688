// Tests that a Renderer works while its caller has a GLX context current, on an Xvfb server of the test's
// own.

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "core/platform/descriptor.h"
#include "ssao/ssao.h"
#include "support/support.h"

// This include comes last, because X11 defines the macros None and Bool.
#include <epoxy/glx.h>

namespace ssao::test {
namespace {

class XServer {
 public:
  XServer() {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) return;
    const Descriptor reader(ends[0]);
    Descriptor writer(ends[1]);
    std::array<std::string, 5> words = {"Xvfb", "-nolisten", "tcp", "-displayfd",
                                        std::to_string(writer.get())};
    std::array<char*, 6> arguments{};
    std::transform(words.begin(), words.end(), arguments.begin(),
                   [](std::string& word) { return word.data(); });
    if (posix_spawnp(&process_, "Xvfb", nullptr, nullptr, arguments.data(), environ) != 0) return;
    writer.close();
    for (char digit = 0; read(reader.get(), &digit, 1) == 1 && digit != '\n';) name_ += digit;
  }
  XServer(const XServer&) = delete;
  XServer& operator=(const XServer&) = delete;
  ~XServer() {
    if (process_ > 0 && kill(process_, SIGTERM) == 0) waitpid(process_, nullptr, 0);
  }

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  pid_t process_ = 0;
  std::string name_ = ":";
};

TEST(Api, WorksUnderTheCallersGlxContext) {
  const XServer server;
  ASSERT_NE(server.name(), ":") << "Xvfb did not start";
  const std::unique_ptr<Display, int (*)(Display*)> display(XOpenDisplay(server.name().c_str()),
                                                            XCloseDisplay);
  ASSERT_TRUE(display);
  std::array<int, 2> wanted = {GLX_RGBA, 0};
  const std::unique_ptr<XVisualInfo, int (*)(void*)> visual(glXChooseVisual(display.get(), 0, wanted.data()),
                                                            XFree);
  ASSERT_TRUE(visual);
  GLXContext callers = glXCreateContext(display.get(), visual.get(), nullptr, True);
  ASSERT_TRUE(glXMakeCurrent(display.get(), DefaultRootWindow(display.get()), callers));

  const Scene shapes(sourcePath("scenes/shapes.obj"));
  const Options options = Options().set("size", "64x48");
  const Image beside = Renderer().render(shapes, options);
  EXPECT_EQ(glXGetCurrentContext(), callers);
  glXMakeCurrent(display.get(), 0, nullptr);
  glXDestroyContext(display.get(), callers);
  EXPECT_EQ(beside.samples, Renderer().render(shapes, options).samples);
}

}  // namespace
}  // namespace ssao::test
